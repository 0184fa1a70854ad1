import io
import shutil
import tempfile
import zipfile

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.dashboard.driving import (
    answer_of,
    app_test,
    check_demo,
    choose,
    enter,
    go_to,
    redraws,
    settle,
    visit,
    widget,
)
from tests.p300.small import oddball
from tests.planting import SUBJECT_12, flicker, settings_of
from tests.report.exports import MARKUP, run_script, vep_bundle, words_of
from vepcore import VepAnalysis
from vepcore.dashboard.report import downloads as report_files
from vepcore.dashboard.shell.state import Source
from vepcore.io import write_fif
from vepcore.settings import Settings

PAGE = "pages/10_Report.py"


@pytest.fixture
def offered(monkeypatch):
    """The bundles that the page offers, since AppTest cannot click a download."""
    bundles, draw = [], report_files.main_downloads
    monkeypatch.setattr(report_files, "main_downloads", lambda b: (bundles.append(b), draw(b)))
    return bundles


@pytest.fixture
def source(tmp_path):
    return Source(path=write_fif(flicker(0)[0], tmp_path / "server/a_raw.fif"))


def shown(app):
    assert not app.exception
    texts = (each.value for each in (*app.markdown, *app.error, *app.warning))
    return " ".join(texts).replace("\\", "").replace("\u2060", "")


def load(app, settings):
    file = ("mine.toml", settings.to_toml().encode(), "application/toml")
    return app.file_uploader(key="settings upload").set_value(file).run()


def test_the_script_for_a_demo_gives_the_pages_numbers(offered, tmp_path):
    app = app_test(PAGE, source=Source(demo="oddball"))
    app.session_state["settings"] = Settings().updated(
        {"p300.target": "target", "p300.keep": [2, 5]}
    )
    assert "after keeping IC 2, 5" in shown(app.run())
    (script,) = offered[-1].write(tmp_path, ["repeat.py"])
    printed = run_script(script)
    assert printed.splitlines()[0] in shown(app)
    for row in offered[-1].findings.tables["p300_measures"].itertuples():
        assert f"{row.amplitude_uv:.2f} ± {row.amplitude_sme_uv:.2f}" in printed
        assert f"{row.latency_ms:.0f} ± {row.latency_sme_ms:.0f}" in printed


def test_uploaded_event_and_rest_files_are_found_by_the_script_and_no_path_leaks(offered, tmp_path):
    server, home = tmp_path / "server", tmp_path / "home"
    write_fif(flicker(0)[0], server / "upload/a_raw.fif")
    write_fif(flicker(0, harmonics=(0.0,))[0], server / "rest/quiet_raw.fif")
    rows = ["onset,duration,trial_type", *(f"{8 * trial},4,go" for trial in range(8))]
    (server / "upload/my_events.csv").write_text("\n".join(rows))
    settings = Settings().updated({"read.events": "my_events.csv", "conditions.stim_event": "go"})
    source = Source(path=server / "upload", rest_path=server / "rest")
    app = app_test(PAGE, source=source, settings=settings).run()
    assert "responds to the 12.0" in shown(app)

    for file in offered[-1].write(home):
        assert tempfile.gettempdir().encode() + b"/" not in file.read_bytes(), file.name
    for file in list(server.glob("*/*")):
        shutil.move(file, home)
    table = offered[-1].findings.tables["vep_verdicts"]
    assert "φ_min" in table
    assert table.to_string(index=False) in run_script(home / "repeat.py")


def test_settings_load_back_with_their_ticks_even_when_the_page_has_no_result(offered, source):
    broken = Settings().updated({"conditions.stim_event": "none such"})
    app = app_test(PAGE, source=source, settings=broken, ticks_for="another fit").run()
    assert "No event has the code" in shown(app)
    own = settings_of({"vep.ticks": [1, 3], "vep.frequency": 12})
    assert "responds to the 12.0" in shown(load(app, own))
    assert Settings.from_toml(offered[-1].content("settings.toml")) == own


def test_ticks_made_for_another_decomposition_are_left_out(offered, source):
    own = settings_of({"vep.ticks": [1]})
    app = app_test(PAGE, source=source, settings=own, ticks_for="another fit").run()
    assert "are left out" in shown(app)
    assert "Yours" not in offered[-1].findings.tables["vep_verdicts"]


def test_a_path_in_the_settings_is_not_read(offered, source, tmp_path):
    (tmp_path / "private.csv").write_text("onset,trial_type\n1,secret\n")
    app = app_test(PAGE, source=source, settings=settings_of()).run()
    load(app, settings_of({"read.events": str(tmp_path / "private.csv")}))
    assert "private.csv is not beside this recording" in shown(app)
    assert len(offered) == 1


def test_a_recording_seen_on_the_p300_page_opens_as_one(offered, tmp_path):
    source = Source(path=write_fif(oddball(), tmp_path / "a_raw.fif"))
    app = app_test("pages/7_P300.py", source=source).run().switch_page(PAGE).run()
    assert "The P300 is" in shown(app)
    app.segmented_control(key="report kind").set_value("Source count").run()
    assert [bundle.findings.kind for bundle in offered] == ["p300", "count"]


def download(tab, click):
    with tab.expect_download() as started:
        click()
    return started.value.path().read_bytes()


def open_offline(browser, path):
    """A tab on the report, and the list of everything it asks for or complains of."""
    tab, trouble = browser.new_context(offline=True).new_page(), []
    tab.route(lambda url: not url.startswith("file:"), lambda route: route.abort())
    tab.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or trouble.append(r))
    tab.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    tab.on("pageerror", lambda error: trouble.append(error))
    tab.goto(path.as_uri())
    expect(tab.locator("figure .svg-container")).to_have_count(tab.locator("figure").count())
    return tab, trouble


@pytest.mark.browser
def test_from_an_upload_to_its_verdict_and_its_report(server, tab, browser, recordings, tmp_path):
    files = sorted((recordings / SUBJECT_12).parent.glob("*.fif"))
    visit(tab, f"{server}/Data")
    check_demo(tab)
    with redraws(tab, "traces"):
        widget(tab, "upload").locator("input").set_input_files(files)
    tab.get_by_text("8 EEG channels at 256 Hz, 360.9 s, with 32 events").wait_for()
    settle(tab)
    widget(tab, "has_window").get_by_text("Window after each event").click()
    settle(tab)
    enter(tab, "conditions.window.1", 5)
    for key, code in (("conditions.stim_event", "4 (8×)"), ("conditions.rest_event", "1 (8×)")):
        choose(tab, key, code)
        settle(tab)
    enter(tab, "vep.frequency", 17)
    go_to(tab, "VEP identification")
    conditions = {"stim_event": 4, "rest_event": 1, "window": (0, 5)}
    settings = Settings().updated({"conditions": conditions, "vep.frequency": 17})
    expected, verdict = VepAnalysis.of(recordings / SUBJECT_12, settings), answer_of(tab)
    assert expected.is_vep.any()
    assert verdict == expected.headline()
    assert "to the 17.0" in verdict or "to the 16.9" in verdict
    for choice, start in (("PNG", b"\x89PNG"), ("SVG", b"<svg")):
        tab.get_by_test_id("stSidebar").get_by_text(choice, exact=True).click()
        settle(tab)
        camera = widget(tab, "bars").locator("[data-title^='Download plot']")
        assert download(tab, camera.click).startswith(start)

    go_to(tab, "Report")
    (tmp_path / "a.html").write_bytes(download(tab, tab.get_by_text("Report (HTML)").click))
    report, trouble = open_offline(browser, tmp_path / "a.html")
    expect(report.locator(".answer")).to_have_text(verdict)
    assert trouble == []
    report.context.close()
    assert all(file.name in words_of((tmp_path / "a.html").read_bytes()) for file in files)

    everything = download(tab, tab.get_by_text("Everything (zip)").click)
    zipfile.ZipFile(io.BytesIO(everything)).extractall(tmp_path)
    printed = run_script(tmp_path / "repeat.py", files[0].parent)
    table = pd.read_csv(tmp_path / "vep_verdicts.csv")
    assert printed.startswith(f"{verdict}\n")
    assert table.to_string(index=False) in printed

    go_to(tab, "Data")
    tab.get_by_text("How the file is read").click()
    enter(tab, "read.sfreq", 512)
    tab.get_by_text("8 EEG channels at 512 Hz").wait_for()


@pytest.mark.browser
def test_the_report_draws_offline_keeps_names_as_text_and_saves_figures(browser, tmp_path):
    positions = np.random.default_rng(0).uniform([-0.06, -0.06, 0.03], 0.08, (8, 3))
    bundle = vep_bundle(name=MARKUP, channels=(MARKUP, *"abcdefg"), positions=positions)
    tab, trouble = open_offline(browser, *bundle.write(tmp_path, ["report.html"]))
    expect(tab.locator("header strong")).to_have_text(MARKUP)
    maps = tab.locator("figure[data-name=maps]")
    assert download(tab, maps.get_by_text("SVG").click).startswith(b"<svg")
    assert download(tab, maps.get_by_text("PNG").click).startswith(b"\x89PNG")
    assert (tab.locator("img").count(), trouble) == (0, [])
    tab.context.close()
