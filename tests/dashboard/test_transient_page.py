from tests.dashboard.driving import app_test
from tests.dashboard.test_p300_page import answer
from tests.transient.small import reversal
from vepcore.dashboard.shell.state import Source
from vepcore.io import write_fif

PAGE = "pages/11_Transient_VEP.py"


def test_every_code_is_proposed_and_two_are_compared(tmp_path):
    path = write_fif(reversal((120, 100, None), 60), tmp_path / "a_raw.fif")
    app = app_test(PAGE, source=Source(path=path)).run()
    assert sorted(app.multiselect(key="erp.events").value) == ["a", "b", "c"]
    assert "No response" in answer(app.multiselect(key="erp.events").set_value(["c"]).run())
    both = answer(app.multiselect(key="erp.events").set_value(["a", "b"]).run())
    assert both.endswith("ms for “b”.")
    assert "The two conditions" in [heading.value for heading in app.subheader]
    assert "P2 on O1" in answer(
        app.selectbox(key="erp.preset")
        .select("Flash")
        .run()
        .text_input(key="erp.channels")
        .input("O1")
        .run()
    )


def test_the_lesson_opens_its_scene():
    app = app_test("pages/9_Simulation_lab.py", lab_scene="reversal", lab_sweeps=60).run()
    assert "planted at 22 ms" in answer(app)
