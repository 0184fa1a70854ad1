"""Every page, as a visitor meets it in the browser."""

import pytest
from playwright.sync_api import expect

from tests.dashboard.driving import (
    ROOT,
    answer_of,
    choose,
    enter,
    go_to,
    nudge,
    redraws,
    serve,
    settle,
    upload,
    visit,
    widget,
)
from tests.planting import SUBJECT_12
from vepcore import Settings, VepAnalysis
from vepcore.vep.summary import vep_answer

pytestmark = pytest.mark.browser
PAGES = ["", *(path.stem.partition("_")[2] for path in sorted(ROOT.glob("pages/*.py")))]


@pytest.mark.parametrize("name", PAGES)
def test_a_direct_link_to_a_cold_server_shows_an_answer_and_a_figure(tab, name):
    with serve() as url:
        visit(tab, f"{url}/{name}")
        assert answer_of(tab).endswith(".")
        expect(tab.get_by_test_id("stAlertContentError")).to_have_count(0)
        expect(tab.get_by_text("Simulated data").first).to_be_visible()
        if name != "Report":
            tab.locator(".js-plotly-plot").first.wait_for()


def test_the_four_sliders_and_the_penalty_redraw_and_follow_the_visitor(tab, server):
    visit(tab, f"{server}/Source_count")
    with redraws(tab, "eigenvalues"):
        nudge(tab, "count.lmax")
    with redraws(tab, "criterion"):
        choose(tab, "count.penalty", "MDL")
    go_to(tab, "Components")
    resolution = widget(tab, "spectrum.resolution").get_by_role("slider")
    suited = int(resolution.input_value())
    for slider in ("spectrum.resolution", "spectrum.overlap"):
        with redraws(tab, "spectrum"):
            nudge(tab, slider)
    go_to(tab, "VEP identification")
    with redraws(tab, "histogram"):
        nudge(tab, "vep.tau")
    expect(widget(tab, "spectrum.resolution")).to_contain_text(str(suited - 1))
    go_to(tab, "Source count")
    expect(widget(tab, "count.lmax")).to_contain_text("39")


def test_a_bar_or_a_row_selects_its_component(tab, server):
    visit(tab, f"{server}/VEP_identification")
    with redraws(tab, "spectrum"):
        widget(tab, "bars").locator(".bars .point").last.click(force=True)
    settle(tab)
    with redraws(tab, "spectrum"):
        widget(tab, "verdicts").click(position={"x": 16, "y": 88})


def test_an_upload_gives_the_command_lines_components(tab, server, recordings):
    path = recordings / SUBJECT_12
    visit(tab, f"{server}/Data")
    upload(tab, path, path.with_name(path.name.replace("_raw", "-eve")))
    widget(tab, "has_window").get_by_text("Window after each event").click()
    settle(tab)
    enter(tab, "conditions.window.1", 5)
    enter(tab, "conditions.window.0", 1)
    for key, option in (("conditions.stim_event", "4 (8×)"), ("conditions.rest_event", "1 (8×)")):
        choose(tab, key, option)
        settle(tab)
    enter(tab, "vep.frequency", 17)
    go_to(tab, "VEP identification")
    conditions = {"stim_event": 4, "rest_event": 1, "window": (1, 5)}
    expected = VepAnalysis.of(
        path, Settings().updated({"conditions": conditions, "vep.frequency": 17})
    )
    assert expected.is_vep.any()
    assert answer_of(tab) == vep_answer(expected)
