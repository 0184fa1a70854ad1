import numpy as np
import pytest

from tests.dashboard.driving import app_test, check_demo, figure_state, redraws, visit, widget
from tests.p300.small import oddball, recording_of
from vepcore.dashboard.shell.state import Source
from vepcore.io import write_fif

PAGE = "pages/7_P300.py"


def answer(app):
    assert not app.exception
    assert not app.error
    return next(m.value for m in app.markdown if m.value.startswith("####")).replace("\\", "")


def show(app, view):
    app.session_state["p300 view"] = view
    return app.run()


@pytest.fixture
def own(tmp_path):
    return app_test(PAGE, source=Source(path=write_fif(oddball(), tmp_path / "a_raw.fif"))).run()


def test_it_opens_on_the_oddball_demo_and_says_so():
    app = app_test(PAGE).run()
    assert answer(app).startswith("#### The P300 is +")
    assert any("has no targets" in text.value for text in app.markdown)


def test_ticks_are_settings_until_the_ica_changes(own):
    proposed = answer(own)
    spare = next(box for box in own.checkbox if not box.value)
    assert answer(spare.check().run()) != proposed
    assert len(own.session_state["settings"].p300.keep) == 2
    own.number_input(key="p300.peak.window.1").set_value(0.5).run()
    assert len(own.session_state["settings"].p300.keep) == 2
    own.number_input(key="p300.n_components").set_value(3).run()
    assert own.session_state["settings"].p300.keep is None
    assert len(own.checkbox) == 3


def test_unticking_everything_can_be_undone(own):
    proposed = answer(own)
    next(box for box in own.checkbox if box.value).uncheck().run()
    assert "Keep at least one" in own.error[0].value
    assert answer(own.button(key="p300 proposal").click().run()) == proposed


def test_the_slow_views_give_their_answers(own):
    assert "components correlate" in answer(show(own, "Infomax and Picard"))
    assert "best AUC" in answer(show(own, "Target detection"))


def test_a_recording_that_is_no_oddball_waits_for_its_target_code(tmp_path):
    made = oddball()
    even = recording_of(1e6 * made.data, made.events.onsets, np.resize(["A", "B"], 300))
    app = app_test(PAGE, source=Source(path=write_fif(even, tmp_path / "a_raw.fif"))).run()
    assert "does not suit the recording" in app.info[0].value
    assert "not look like an oddball" in app.info[1].value
    assert "ms before ICA" in answer(app.multiselect(key="p300.target").select("A").run())


def test_uploaded_sessions_give_the_group_tables(tmp_path):
    files = [write_fif(oddball(seed=i), tmp_path / f"sub-1_ses-{i}_raw.fif") for i in (1, 2)]
    app = app_test(PAGE, **{"p300 view": "Across sessions", "p300 sessions": "My recordings"}).run()
    uploads = [(file.name, file.read_bytes(), "application/octet-stream") for file in files]
    app.file_uploader(key="p300 upload").set_value(uploads).run()
    next(button for button in app.button if button.label == "Analyse the sessions").click().run()
    assert "SD across a subject's sessions" in answer(app)
    tables = [frame.value for frame in app.dataframe if "Sessions" in frame.value]
    assert [table["Sessions"].tolist() for table in tables] == [["2", "2"]] * 2


@pytest.mark.browser
def test_a_tick_redraws_the_erp(server, tab):
    visit(tab, f"{server}/P300")
    check_demo(tab)
    assert "Target, after ICA" in figure_state(tab, "p300-erp")
    with redraws(tab, "p300-erp"):
        widget(tab, "p300 tick 3").locator("label").click()
