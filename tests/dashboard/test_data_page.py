import gc
import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from tests.dashboard.driving import app_test
from tests.io.loopback import serving
from tests.io.samples import microvolts
from tests.planting import recording_of
from tests.prepare.faults import faulty
from vepcore.dashboard.data import opening
from vepcore.dashboard.shell.state import Source
from vepcore.io import write_fif
from vepcore.io.catalogue import catalogue
from vepcore.settings import Settings

EXOSKELETON = "ssvep/exoskeleton/subject12"


def data_page(**state):
    return app_test("pages/1_Data.py", **state).run()


def upload(app, files, key="upload"):
    app.file_uploader(key=key).set_value(
        [(n, c, "application/octet-stream") for n, c in files.items()]
    )
    assert not app.run().exception
    return app


def shown(app):
    texts = (e.value for e in (*app.markdown, *app.error, *app.warning, *app.caption))
    return " ".join(texts).replace("\\", "").replace("\u2060", "")


def csv(names="Oz,O1,O2,Pz"):
    text = io.StringIO()
    np.savetxt(text, microvolts().T, "%.2f", ",", header=names, comments="")
    return text.getvalue().encode()


def test_a_table_is_mended_on_the_page_and_its_settings_serve_the_next():
    app = upload(data_page(), {"first.csv": csv()})
    assert "states no sampling rate. Give it (see “Sampling rate”)" in shown(app)
    assert app.dataframe[0].value["Oz"].tolist() == microvolts()[0, :8].tolist()
    app.number_input(key="read.sfreq").set_value(250).run()
    app.multiselect(key="read.bads").set_value(["O1"]).run()
    assert "first.csv: 3 EEG channels at 250 Hz, 10 s" in shown(app)
    assert "taken as microvolts. :gray-badge[:material/tune: Unit]" in shown(app)
    app.toggle(key="keep settings").set_value(True).run()
    assert "second.csv: 3 EEG channels" in shown(upload(app, {"second.csv": csv()}))
    app.toggle(key="keep settings").set_value(False).run()
    assert "third.csv states no sampling rate" in shown(upload(app, {"third.csv": csv()}))


def test_the_cleaning_is_shown_and_each_finding_can_be_overruled(tmp_path):
    path = write_fif(recording_of(1e-5 * faulty()), tmp_path / "faulty_raw.fif")
    app = data_page(source=Source(None, path))
    assert "Left out of every analysis: 1 channel (ch2) and 2.0 s in 1 stretch" in shown(app)
    app.multiselect(key="clean.reference").set_value(["ch2"]).run()
    assert "would spread ch2" in shown(app)
    app.multiselect(key="clean.reference").set_value(["ch2", "average"]).run()
    assert app.session_state["settings"].clean.reference == "average"
    app.checkbox(key="bad channel ch2").uncheck().run()
    app.checkbox(key="bad stretch 2496").uncheck().run()
    assert "every finding is overruled" in shown(app)
    app.number_input(key="drop from").set_value(3)
    app.number_input(key="drop to").set_value(8)
    app.button(key="drop stretch").click().run()
    assert "Left out of every analysis: 5.0 s in 1 stretch" in shown(app)


def test_event_and_rest_files_can_be_added():
    app = upload(data_page(), {"a.csv": b"# fs=250\n" + csv()})
    app.file_uploader(key="events upload").set_value(
        ("list.txt", b"onset,code\n1,7\n", "text/plain")
    )
    assert "with 1 event." in shown(app.run())
    upload(app, {"rest.csv": b"# fs=250\n" + csv("Oz,O1,O2,Cz")}, "rest upload")
    assert "only a.csv has Pz; only rest.csv has Cz" in shown(app)


def test_a_set_of_files_a_zip_and_a_missing_part(recordings):
    parts = {p.name: p.read_bytes() for p in (recordings / "formats").glob("test_NO.*")}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(f"session/{name}", content)
    app = data_page()
    for files in (parts, {"all.zip": packed.getvalue()}):
        assert "test_NO.vhdr: 63 EEG channels" in shown(upload(app, files))
    assert "test_NO.eeg is missing" in shown(upload(app, {"test_NO.vhdr": parts["test_NO.vhdr"]}))


def test_runs_can_be_joined():
    app = upload(data_page(), {f"run{n}.csv": b"# fs=250\n" + csv() for n in (1, 2)})
    assert "run2.csv: 4 EEG channels at 250 Hz, 10 s" in shown(app)
    app.selectbox(key="read.member").set_value("All 2, joined as runs of one session").run()
    assert "run1.csv and 1 more: 4 EEG channels at 250 Hz, 20 s" in shown(app)


@pytest.mark.parametrize("field", ["events", "montage"])
def test_a_setting_cannot_name_a_file_on_the_server(field, tmp_path):
    (private := tmp_path / "private.csv").write_text("onset,code\n1,hidden\n")
    app = upload(data_page(), {"a.csv": b"# fs=250\n" + csv()})
    for name in (str(private), f"../../../../../../..{private}"):
        app.session_state["settings"] = Settings().updated({f"read.{field}": name})
        assert "is not beside this recording" in shown(app.run())


def test_uploads_go_when_replaced_and_with_their_session():
    app = upload(data_page(), {"a.csv": csv()})
    first = app.session_state["source"].path
    second = upload(app, {"b.csv": csv()}).session_state["source"].path
    assert (first.exists(), second.exists()) == (False, True)
    del app.session_state["private folder"]
    app = data_page()
    gc.collect()
    assert not second.exists()


def test_only_the_data_folder_is_on_offer(tmp_path, monkeypatch):
    (folder := tmp_path / "lab").mkdir()
    for path in (folder / "in.csv", folder / "linked.csv", tmp_path / "out.csv"):
        path.write_bytes(b"# fs=250\n" + csv())
    (folder / "link.csv").symlink_to(tmp_path / "out.csv")
    (folder / "linked_events.csv").symlink_to(tmp_path / "out.csv")
    (folder / "up").symlink_to(tmp_path)
    monkeypatch.setenv("VEPCORE_DATA_DIR", str(folder))
    app = data_page()
    assert app.selectbox(key="data file").options == ["in.csv", "linked.csv"]
    assert "leaves the data folder" in shown(
        app.selectbox(key="data file").set_value("linked.csv").run()
    )
    assert "in.csv: 4 EEG" in shown(app.selectbox(key="data file").set_value("in.csv").run())
    assert "link.csv" not in app.selectbox(key="read.events").options


def test_a_public_recording_opens_ready_to_analyse_or_says_offline(
    recordings, tmp_path, monkeypatch
):
    monkeypatch.setenv("VEPCORE_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(recordings / EXOSKELETON) as address:
        local = {key: replace(entry, address=address) for key, entry in catalogue().items()}
        monkeypatch.setattr(opening, "catalogue", lambda: local)
        app = data_page().button(key="public exoskeleton-12").click().run()
    assert "8 EEG channels at 256 Hz" in shown(app)
    assert app.session_state["settings"].conditions.stim_event == "4"
    assert "seems to be offline" in shown(app.button(key="public ssvepy").click().run())
