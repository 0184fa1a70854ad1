import io
import shutil
import zipfile

import pytest
from playwright.sync_api import expect

from tests.dashboard.driving import app_test, check_demo, figure_state, settle, visit, widget
from tests.dashboard.test_data_page import shown, upload
from tests.study.small import FLICKER, flicker, run_here, write_study
from vepcore.io import write_fif
from vepcore.study import parse_study

BUILD, OPEN = "Build my own", "Open a study file or its results"
THIRD_ROW = {"x": 16, "y": 122}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    return folder, run_here(write_study(folder, n_subjects=2))


@pytest.fixture
def lab(finished, tmp_path, monkeypatch):
    """A data folder with a finished study, and beside it a recording that is out of bounds."""
    folder = shutil.copytree(finished[0], tmp_path / "data" / "pilot").parent
    shutil.copy(finished[0] / "s1_raw.fif", tmp_path)
    monkeypatch.setenv("VEPCORE_DATA_DIR", str(folder))
    return folder


def study_page(kind):
    return app_test("pages/8_Study.py", **{"study kind": kind}).run()


def select(app, page, row):
    app.session_state[f"study to {page}"] = {"selection": {"rows": [row], "columns": []}}
    assert not app.run().exception
    return app


def test_a_study_is_built_from_uploads(finished):
    files = {f"sub-{n}_raw.fif": (finished[0] / f"s{n}_raw.fif").read_bytes() for n in (1, 2)}
    app = upload(study_page(BUILD), files | {"sub-3_raw.fif": b"broken"}, "study upload")
    app.button(key="study run").click().run()
    assert "3 recordings of 3 subjects, of which 1 failed" in shown(app)
    assert "sub-3_raw.fif cannot be read" in shown(app)
    assert "found in 4 of 4 flicker blocks" in shown(app)
    saved = parse_study(app.session_state["study text"], finished[0])
    assert [entry.subject for entry in saved.entries] == ["1", "2", "3"]


def test_a_study_is_built_from_the_data_folder_without_writing_there(lab):
    before = sorted(lab.rglob("*"))
    app = study_page(BUILD)
    app.selectbox(key="study folder").select("pilot").run()
    app.text_input(key="study conditions.rest_event").set_value("9")
    app.button(key="study run").click().run()
    assert "2 recordings of 1 subject, of which 2 failed" in shown(app)
    app.text_input(key="study conditions.rest_event").set_value("")
    app.button(key="study run").click().run()
    assert "found in 4 of 4 flicker blocks" in shown(app)
    assert sorted(lab.rglob("*")) == before


def test_a_finished_study_opens_and_a_row_leads_to_the_same_figures(lab, finished):
    app = study_page(OPEN)
    menu = app.selectbox(key="study file")
    assert menu.options == ["pilot/study-results/study-results.json", "pilot/study.toml"]
    select(menu.select_index(0).run(), "VEP identification", 3)
    assert app.session_state["source"].path == lab / "pilot" / "s2_raw.fif"
    block = finished[1].outcomes[1].vep.blocks[1]
    assert f"of {block.n_components} responds to the 12.00 Hz flicker" in shown(app)


def test_a_zipped_study_runs_and_its_row_opens_all_the_runs(tmp_path):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in ("a1", "a2", "b1"):
            archive.write(write_fif(flicker(1), tmp_path / "x_raw.fif"), f"s/{name}_raw.fif")
        text = 'analyses = "count"\n[[recordings]]\npattern = "{subject}?_raw.fif"'
        archive.write(write_study(tmp_path, text), "s/study.toml")
    app = upload(study_page(OPEN), {"all.zip": packed.getvalue()}, "study file upload")
    assert "2 recordings of 2 subjects." in shown(app)
    assert "2 runs were joined: a1_raw.fif, a2_raw.fif" in shown(select(app, "Data", 0))


def test_a_row_takes_along_an_event_file_from_another_folder(lab):
    (lab / "log.csv").write_text("onset,duration,code\n21,30,on\n")
    text = FLICKER.replace("s{", "pilot/s{") + 'settings.read.events = "log.csv"'
    app = upload(
        study_page(OPEN), {"s.toml": f"format_version = 1\n{text}".encode()}, "study file upload"
    )
    assert "with 1 event" in shown(select(app, "Data", 1))


@pytest.mark.usefixtures("lab")
def test_uploaded_files_reach_the_data_folder_and_no_further(finished):
    def opened(name, content):
        return upload(study_page(OPEN), {name: content}, "study file upload")

    text = "format_version = 1\n" + FLICKER.replace(', "vep"', "")
    inside, outside = (text.replace("s{", f"{start}/s{{").encode() for start in ("pilot", ".."))
    assert "2 recordings of 2 subjects." in shown(opened("study.toml", inside))
    assert "lies outside" in shown(opened("study.toml", outside))
    results = finished[1].to_json().replace(b'"folder": "."', b'"folder": ".."')
    app = select(opened("study-results.json", results), "Data", 0)
    assert "s1_raw.fif is not on this server" in shown(app)
    assert app.session_state["source"].path is None
    assert "not a study's results" in shown(opened("other.json", b"[]"))


@pytest.mark.browser
def test_the_page_opens_on_the_simulated_study(server, tab):
    visit(tab, f"{server}/Study")
    check_demo(tab)
    assert "Subject 03" in figure_state(tab, "counts")
    tab.get_by_role("tab", name="VEP identification").click()
    expect(tab.get_by_text("A VEP is found in 15 of 15 flicker blocks")).to_be_visible()
    amplitudes = figure_state(tab, "vep_frequencies-amplitude-0")
    widget(tab, "study vep Amplitude").get_by_text("SNR").click()
    expect(tab.get_by_text("SNR by flicker frequency")).to_be_visible(timeout=60_000)
    assert figure_state(tab, "vep_frequencies-snr-0") != amplitudes
    with tab.expect_download() as download:
        tab.get_by_role("button", name="Report, tables and results").click()
    assert {"p300_groups.csv", "report.html"} < set(
        zipfile.ZipFile(download.value.path()).namelist()
    )
    tab.get_by_role("tab", name="P300").click()
    settle(tab)
    grid = widget(tab, "study to P300").get_by_test_id("stDataFrame")
    grid.hover(position=THIRD_ROW)
    grid.click(position=THIRD_ROW, delay=100)
    expect(tab.get_by_test_id("stSidebar")).to_contain_text("oddball-2_raw.fif", timeout=60_000)
    settle(tab)
    expect(tab.get_by_role("heading", name="P300", exact=True)).to_be_visible()


def test_a_contrast_is_set_on_the_page_and_offered_for_the_study_file(lab, finished):
    app = study_page(OPEN)
    app.selectbox(key="study file").select("pilot/study-results/study-results.json").run()
    app.selectbox(key="contrast minus vep condition").select("12 Hz").run()
    assert "Baseline-subtracted amplitude, 8 Hz minus 12 Hz" in shown(app)
    text = (lab / "pilot/study.toml").read_text("utf-8") + app.code[0].value
    (contrast,) = parse_study(text, lab / "pilot").contrasts
    assert finished[1].compare(contrast).headline in shown(app)
