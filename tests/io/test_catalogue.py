import re
from dataclasses import replace

import pytest

from tests.io.loopback import serving
from vepcore.errors import InputError
from vepcore.io import read_recording
from vepcore.io.catalogue import catalogue, download


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("VEPCORE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.mark.parametrize("entry", catalogue().values(), ids=catalogue())
def test_an_entry_downloads_once_and_opens_ready_to_analyse(entry, recordings):
    assert re.fullmatch(r"https://[^/]+/[^/]+/[^/]+/[0-9a-f]{40}/.+/", entry.address)
    (folder,) = {path.parent for path in recordings.rglob("*") if path.name in entry.files}
    with serving(folder) as address:
        download(local := replace(entry, address=address))
    settings = entry.settings
    recording = read_recording(download(local), settings.read)
    assert recording.placed.all()
    codes = {settings.conditions.stim_event, settings.conditions.rest_event, settings.p300.target}
    assert {*codes, *(settings.erp.events or ())} - {None} <= set(recording.events.counts())
    assert settings.p300.target or settings.vep.frequency or settings.erp.events


def test_failures_are_told_apart(tmp_path):
    entry = catalogue()["ssvepy"]
    with serving(tmp_path) as address:
        with pytest.raises(InputError, match="answered 404"):
            download(replace(entry, address=address))
        (tmp_path / "example-epo.fif").write_text("altered")
        with pytest.raises(InputError, match="does not match its checksum"):
            download(replace(entry, address=address))
    with pytest.raises(InputError, match="offline"):
        download(replace(entry, address=address))
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
