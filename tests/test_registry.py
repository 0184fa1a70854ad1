"""What the front ends rely on in every analysis, and that a new one needs only its entry."""

import ast
import json

import pytest
import typer

from tests.planting import flicker
from vepcore import InputError, analyse, simulate_demo
from vepcore.analysis.base import Analysis
from vepcore.cli.analysis import analysis_command
from vepcore.io import write_fif
from vepcore.registry import ANALYSES, AnalysisKind, Extra
from vepcore.report.findings import Findings, Section
from vepcore.report.inputs import Inputs
from vepcore.report.names import is_exported
from vepcore.report.script import script_text
from vepcore.tables import Column, Table


def recording_for(kind):
    if kind.demo == "sweep":
        return simulate_demo("sweep", changes={"frequencies": [8.0, 12.0], "n_trains": 4})
    return simulate_demo(kind.demo) if kind.demo else flicker(0)[0]


@pytest.mark.parametrize("kind", ANALYSES.values(), ids=ANALYSES)
def test_every_analysis_keeps_to_the_interface(kind):
    analysis = analyse(kind.name, recording_for(kind))
    findings = kind.findings(analysis)
    assert findings.answer == analysis.headline()
    assert json.loads(json.dumps(analysis.summary()))["simulated"] == findings.simulated
    assert findings.tables
    assert all(is_exported(f"{name}.csv", kind.name) for name in findings.tables)
    script = ast.parse(script_text(findings, Inputs(demo="flicker")))
    modules = {node.module for node in ast.walk(script) if isinstance(node, ast.ImportFrom)}
    assert modules == {"vepcore"}


def test_changed_settings_keep_the_extras_and_the_steps():
    analysis = analyse("count", flicker(0)[0], mixing=True)
    changed = analysis.updated({"count.penalty": "mdl"})
    assert "aic_mixing" in changed.summary()["estimates"]
    assert changed.filtered is analysis.filtered


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("cuont", {}, "no analysis 'cuont'. Choose from info, count"),
        ("count", {"icaso": True}, "no step 'icaso'. It has icasso"),
        ("p300", {"rest": "rest.fif"}, "does not use a rest recording"),
    ],
)
def test_a_wrong_name_is_refused(name, arguments, message):
    with pytest.raises(InputError, match=message):
        analyse(name, "unread.fif", **arguments)


class Length(Analysis):
    def headline(self):
        return f"{self.recording.n_samples} samples."

    def result_tables(self):
        yield Table.of({Column("n", "Samples"): [self.recording.n_samples]}, "Length", "length_all")

    def summary(self):
        return {"n": self.recording.n_samples, "seed": self.settings.seed, **self.extras}


def length_findings(analysis):
    sections = [Section("Length", list(analysis.result_tables()))]
    return Findings.of("length", analysis, lambda: sections, ["The samples were counted."])


def test_an_entry_gives_a_command_with_flags_json_and_a_report(tmp_path, monkeypatch, capsys):
    kind = AnalysisKind(
        "length",
        "Length",
        "Count the samples.",
        f"{__name__}:Length",
        f"{__name__}:length_findings",
        flags=("read",),
        tables="length_all",
        extras=(Extra("twice", "Twice", "Count again."),),
    )
    monkeypatch.setitem(ANALYSES, "length", kind)
    recording = flicker(0)[0]
    write_fif(recording, tmp_path / "a_raw.fif")
    cli = typer.Typer()
    cli.command()(analysis_command(kind))
    flags = ["--twice", "--seed", "3", "--json", "--out", str(tmp_path / "out")]
    cli([str(tmp_path / "a_raw.fif"), *flags], standalone_mode=False)
    assert json.loads(capsys.readouterr().out) == {
        "n": recording.n_samples,
        "seed": 3,
        "twice": True,
    }
    assert str(recording.n_samples) in (tmp_path / "out/length_all.csv").read_text("utf-8")
    assert "The samples were counted." in (tmp_path / "out/report.html").read_text("utf-8")
