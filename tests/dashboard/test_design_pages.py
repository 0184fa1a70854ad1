import pytest

from tests.dashboard.driving import app_test
from tests.vep.test_proposal import trials
from vepcore.dashboard.shell.state import Source
from vepcore.io import write_fif
from vepcore.settings import Settings


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    path = tmp_path_factory.mktemp("design") / "trials_raw.fif"
    write_fif(trials((0, 9, 14)), path)
    return Source(path=path)


def texts(elements):
    return " ".join(each.value for each in elements).replace("\\", "")


def test_home_answers_for_every_condition_and_a_link_carries_the_table(source):
    settings = Settings().updated({"design.table": [{"code": 3, "name": "right"}]})
    app = app_test(source=source, settings=settings).run()
    assert "2 of 2 flicker conditions evoke a response, at 9.0 and 14.0 Hz" in texts(app.markdown)
    assert app.dataframe[0].value["Condition"].tolist() == ["event 2", "right"]
    follower = app_test("pages/9_Simulation_lab.py")
    follower.query_params["design.table"] = app.query_params["design.table"]
    assert follower.run().session_state["settings"] == settings


def test_the_data_page_keeps_the_proposal_and_goes_back_to_it(source):
    app = app_test("pages/1_Data.py", source=source).run()
    table = app.button("keep design").click().run().session_state["settings"].design.table
    assert [row.role for row in table] == ["rest", "flicker", "flicker"]
    assert table[1].frequencies == pytest.approx((9,), abs=0.05)
    assert app.button("propose design").click().run().session_state["settings"] == Settings()


def test_a_page_that_does_not_suit_says_so(source):
    app = app_test("pages/7_P300.py", source=source).run()
    assert "does not suit the recording, which holds 2 flicker conditions" in texts(app.info)


def test_the_sidebar_says_when_a_page_shows_another_recording():
    app = app_test("pages/11_Transient_VEP.py", source=Source(demo="oddball")).run()
    assert "This page shows another]  \n**Pattern reversal" in texts(app.sidebar.markdown)
