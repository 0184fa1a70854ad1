"""Every page, as a visitor meets it in the browser."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from tests.dashboard.driving import (
    ROOT,
    check_demo,
    choose,
    figure_state,
    go_to,
    nudge,
    redraws,
    settle,
    visit,
    widget,
)
from tests.dashboard.visitor import Visitor

pytestmark = pytest.mark.browser
PAGES = ["", *(path.stem.partition("_")[2] for path in sorted(ROOT.glob("pages/*.py")))]


@pytest.mark.cold
def test_a_class_arrives_at_once_on_a_cold_server_by_links_to_every_page(server):
    def arrive(page):
        visitor = Visitor(server, page)
        visitor.rerun()
        visitor.close()
        return visitor

    pages = [*PAGES, "", "Data", "Source_count"]
    with ThreadPoolExecutor(len(pages)) as pool:
        visitors = list(pool.map(arrive, pages))
    for page, visitor in zip(pages, visitors, strict=True):
        answers = [text for text in visitor.texts if text.startswith("#### ")]
        assert (visitor.errors, visitor.n_bytes > 10_000) == (0, True), page
        assert answers[0].endswith("."), page
        assert any("Simulated data" in text for text in visitor.texts), page
        assert page == "Report" or set(visitor.figures) - {"preload"}, page


def test_the_pages_that_no_other_test_shows_on_a_demo(tab, server):
    visit(tab, server)
    check_demo(tab)
    for title in ("Stability", "Frequency sweep", "Transient VEP", "Report"):
        go_to(tab, title)
        check_demo(tab, figure=title != "Report")


def test_the_four_sliders_and_the_penalty_redraw_and_follow_the_visitor(tab, server):
    visit(tab, f"{server}/Source_count")
    check_demo(tab)
    expect(tab.get_by_text("The simulation has 13 distinct sources")).to_be_visible()
    with redraws(tab, "eigenvalues"), redraws(tab, "criterion"):
        nudge(tab, "count.lmax")
    with redraws(tab, "criterion"), redraws(tab, "against_lmax"):
        choose(tab, "count.penalty", "C₃")
    go_to(tab, "Components")
    check_demo(tab)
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
    tab.get_by_text("Spiked eigenvalues (SPE)").click()
    with redraws(tab, "spikes"):
        choose(tab, "count.grouping", "Published search, Gaussian samples")
    tab.get_by_text("Counts over time").click()
    assert "Moving window" in figure_state(tab, "over_time")


def test_a_bar_or_a_row_selects_its_component(tab, server):
    visit(tab, f"{server}/VEP_identification")
    check_demo(tab)
    with redraws(tab, "spectrum"):
        widget(tab, "bars").locator(".bars .point").last.click(force=True)
    settle(tab)
    with redraws(tab, "spectrum"):
        widget(tab, "verdicts").click(position={"x": 16, "y": 88})
