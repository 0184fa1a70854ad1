from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.dashboard.driving import app_test, check_demo, nudge, redraws, settle, visit, widget
from vepcore.dashboard.shell.loading import load_recording
from vepcore.experiments import EXPERIMENTS
from vepcore.experiments.lessons import lessons
from vepcore.io import as_recording
from vepcore.settings import ReadSettings

PAGE = "pages/9_Simulation_lab.py"
CLAIMS = "Published claims"


def text(app):
    assert not app.exception
    assert not app.error
    return " ".join(each.value for each in app.markdown).replace("\\", "")


def test_the_playground_is_there_on_arrival_and_follows_its_sliders():
    app = app_test(PAGE).run()
    assert "The truth is 5 sources. The recommended count is 5" in text(app)
    assert "Simulated data" in text(app)
    app.slider(key="lab_sources").set_value(2).run()
    assert "The truth is 2 sources. The recommended count is 2" in text(app)


@pytest.mark.parametrize(
    "extremes",
    [
        {"lab_sources": 30, "lab_lost": 50, "lab_seconds": 2, "lab_snr": 30, "lab_lmax": 102},
        {"lab_sources": 0, "lab_snr": -30, "lab_lmax": 2, "lab_noise": ["average-referenced"]},
    ],
)
def test_the_ends_of_the_sliders_give_an_answer(extremes):
    assert f"The truth is {extremes['lab_sources']} " in text(app_test(PAGE, **extremes).run())


def test_a_sent_recording_stays_simulated_and_keeps_its_truth():
    app = app_test(PAGE, lab_sources=3).run()
    app.button(key="send").click().run()
    assert app.header[0].value == "Source count"
    assert any("The simulation has 3 distinct sources" in each.value for each in app.caption)
    source = app.session_state["source"]
    channels, truth = source.planted
    fewer = load_recording(source, ReadSettings(bads=channels[:2]))
    assert fewer.simulated
    assert (fewer.truth.patterns == truth.patterns[2:]).all()


def test_an_experiment_waits_for_its_button_and_is_then_there_for_everyone(monkeypatch):
    monkeypatch.setitem(EXPERIMENTS, "penalties", replace(EXPERIMENTS["penalties"], quick=2))
    state = {"lab_tab": CLAIMS, "lab_paper": "penalties", "lab_run": 17}
    app = app_test(PAGE, **state).run()
    assert "Measured" not in app.table[0].value
    app.session_state["lab_tab"] = CLAIMS
    app.button(key="run").click().run()
    assert "of 9 published claims agree" in text(app)
    assert {"Published", "Measured", "Agrees", "Notes"} <= set(app.table[0].value)
    assert "of 9 published claims agree" in text(app_test(PAGE, **state).run())


@pytest.mark.browser
def test_a_link_from_the_first_release_opens_its_claims(server, tab):
    visit(tab, f"{server}/Simulation_lab?lab_tab=The+papers'+claims&lab_paper=3+Penalties")
    expect(tab.get_by_role("heading", name="(Bai and He, 2006)")).to_be_visible()


@pytest.mark.parametrize("name", lessons())
def test_every_lesson_can_be_followed(name):
    lesson, app = lessons()[name], app_test(PAGE).run()
    app.pills(key="lab_lesson").set_value(name).run()
    for number, step in enumerate(lesson.steps, start=1):
        if number > 1:
            app.button(key=f"step {number}").click().run()
        assert step.see.replace("\\", "") in text(app)
        assert not any("You have moved the controls" in each.value for each in app.caption)
        assert len(app.main.get("plotly_chart")) == 2
    assert lesson.moral.replace("\\", "") in text(app)


@pytest.mark.browser
def test_a_link_carries_the_controls_within_their_limits(server, tab):
    visit(tab, f"{server}/Simulation_lab?lab_sources=3&lab_seconds=9999999")
    check_demo(tab)
    expect(tab.get_by_text("The truth is 3 sources")).to_be_visible()
    expect(tab.get_by_text("5,000 samples")).to_be_visible()
    with redraws(tab, "answers"):
        nudge(tab, "lab_sources")
    assert "lab_sources=2" in tab.url
    with tab.expect_download() as download:
        widget(tab, "fif").get_by_role("button").click()
    file = download.value.path().with_name(download.value.suggested_filename)
    download.value.save_as(file)
    recording = as_recording(file, ReadSettings())
    assert recording.simulated
    assert recording.data.shape == (64, 5000)
    lesson = next(iter(lessons().values()))
    tab.get_by_text(lesson.title, exact=True).click()
    tab.get_by_text(lesson.steps[0].see).wait_for()
    settle(tab)
    expect(tab.locator(".js-plotly-plot")).to_have_count(2)
