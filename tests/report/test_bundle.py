import ast
import io
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.report.exports import MARKUP, vep_analysis, vep_bundle, words_of
from vepcore import Settings
from vepcore.report.bundle import Bundle
from vepcore.report.inputs import Input, Inputs
from vepcore.report.names import is_exported
from vepcore.report.script import script_text


@pytest.fixture(scope="module")
def bundle():
    return vep_bundle({"vep.ticks": [2], "seed": 5}, simulated=True)


def test_the_report_has_every_promised_part(bundle):
    report = bundle.content("report.html")
    words = words_of(report)
    parts = ["Simulated data", "Every component", "Notes on the data", "Seed. 5", "numpy"]
    for part in (bundle.findings.answer, *bundle.findings.methods, *parts, "ticks = [ 2, ]"):
        assert part in words
    assert report.count(b"<figure") >= 8


def test_the_report_lists_what_it_cites_and_no_more(bundle):
    listed = words_of(bundle.content("report.html")).rpartition("References")[2]
    assert "Hyvärinen, A. (1999). Fast and robust fixed-point algorithms" in listed
    assert "https://doi.org/10.1109/72.761722" in listed
    assert "ICLabel: an automated" not in listed


def test_real_data_are_not_called_simulated():
    assert "simulat" not in words_of(vep_bundle().content("report.html")).lower()


def test_the_zip_holds_every_file_and_the_settings_load_back(bundle):
    with zipfile.ZipFile(io.BytesIO(bundle.zipped())) as archive:
        assert sorted(archive.namelist()) == sorted(bundle.names)
        assert Settings.from_toml(archive.read("settings.toml")) == bundle.findings.settings
        assert pd.read_csv(archive.open("vep_verdicts.csv"))["simulated"].all()
    assert all(is_exported(name, "vep") for name in bundle.names)


def test_the_matrices_are_in_the_unit_that_they_state(bundle):
    patterns, unmixing = (
        pd.read_csv(io.BytesIO(bundle.content(f"ica_{name}.csv")))
        for name in ("patterns", "unmixing")
    )
    assert (patterns["Unit"][0], unmixing["Unit"][0]) == ("µV", "1/(µV)")
    patterns, unmixing = (frame.filter(like="IC").to_numpy() for frame in (patterns, unmixing))
    np.testing.assert_allclose(patterns, 1e6 * vep_analysis({"seed": 5}).components.patterns)
    np.testing.assert_allclose(unmixing.T @ patterns, np.eye(5), atol=1e-9)


def test_names_stay_text():
    channels = (MARKUP, "=1+1", *"abcdef")
    bundle = vep_bundle(name=MARKUP, channels=channels, notes=(MARKUP,))
    report = bundle.content("report.html")
    assert b"<img src=x" not in report
    assert words_of(report).count(MARKUP) >= 3
    assert b"\n'=1+1," in bundle.content("ica_patterns.csv")


@given(st.text() | st.sampled_from(['"""\nraise SystemExit #', "a\\", "'; exit() #", "%s\r{{x}}"]))
def test_no_name_becomes_code(bundle, text):
    def shape(name):
        settings = bundle.findings.settings.updated({"conditions.stim_event": name})
        findings = replace(bundle.findings, answer=name, settings=settings)
        file = Input(Path(__file__), name)
        inputs = Inputs(None, (file,), file, {"events": file})
        nodes = list(ast.walk(ast.parse(script_text(findings, inputs))))
        return list(map(type, nodes)), [getattr(node, "value", None) for node in nodes]

    kinds, values = shape(text)
    assert kinds == shape("plain")[0]
    assert values.count(text) == 4


def test_a_failed_export_leaves_the_earlier_one_whole(bundle, tmp_path):
    def fail():
        raise MemoryError

    (tmp_path / "settings.toml").write_text("earlier")
    with pytest.raises(MemoryError):
        Bundle(replace(bundle.findings, sections=fail), Inputs()).write(
            tmp_path, bundle.names[::-1], overwrite=True
        )
    assert [(f.name, f.read_text()) for f in tmp_path.iterdir()] == [("settings.toml", "earlier")]
