import json
import os
import shutil
from dataclasses import replace

import mne
import mne_bids
import numpy as np
import pytest

from tests.p300.small import oddball
from tests.study.small import FLICKER, Here, csv_files, flicker, run_here, with_codes, write_study
from vepcore.errors import InputError
from vepcore.io import to_mne, write_fif
from vepcore.p300 import P300Analysis
from vepcore.settings import Settings
from vepcore.simulate.oddball import OddballDesign, simulate_oddball
from vepcore.study import keys, load_results, load_study, study_tables
from vepcore.study.analyses.vep import VepGroup
from vepcore.study.keys import result_keys
from vepcore.study.results import parse_results
from vepcore.study.run import measure_study
from vepcore.study.store import Store
from vepcore.study.summary import study_cautions
from vepcore.vep import VepAnalysis
from vepcore.vep.sweep import analyse_sweep

BOTH = [("2", "count"), ("2", "vep")]


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study [1]")
    return folder, run_here(write_study(folder, n_subjects=2))


@pytest.fixture
def file(first_run, tmp_path):
    """A finished study, moved elsewhere."""
    return shutil.copytree(first_run[0], tmp_path / "moved") / "study.toml"


def redone(file):
    run_here(file, workers := Here())
    return workers.asked


def test_results_arrive_with_the_finished_recordings_only(file):
    for subject in (3, 4):
        write_fif(flicker(subject), file.parent / f"s{subject}_raw.fif")
    study, so_far = load_study(file), []
    results = measure_study(Here(), study, study.out, arrived=so_far.append)
    assert [[o.entry.subject for o in each.outcomes] for each in so_far] == [[*"123"], [*"1234"]]
    assert so_far[-1].groups["vep"].headline() == results.groups["vep"].headline()


def test_a_study_gives_the_figures_of_the_single_analyses(first_run):
    folder, results = first_run
    assert results.tally == {"done": 2, "skipped": 0, "failed": 0}
    analysis, outcome = VepAnalysis.of(folder / "s2_raw.fif"), results.outcomes[1]
    counts = {each.key: each.count for each in analysis.counts.estimates()}
    assert {each.key: each.count for each in outcome.count.methods} == counts
    sweep = analyse_sweep(analysis)
    assert outcome.vep.alpha_frequency == pytest.approx(sweep.alpha_frequency)
    for own, block, planted in zip(outcome.vep.blocks, sweep.blocks, (8, 12), strict=True):
        assert (own.n_vep, own.frequency) == (1, pytest.approx(planted, abs=0.01))
        assert (own.snr, own.amplitude) == pytest.approx((block.snr, 1e6 * block.amplitude))


def test_finished_results_load_back_and_find_their_recordings(first_run):
    folder, results = first_run
    assert load_results(folder / "study-results") == results
    content = results.to_json()
    assert str(folder).encode() not in content
    cases = {
        content[:-9]: "cut off",
        content.replace(b'"format_version": 1', b'"format_version": 2'): "Upgrade",
        content.replace(b'"n_vep": 1', b'"n_vep": "1"'): "damaged",
    }
    for damaged, message in cases.items():
        with pytest.raises(InputError, match=message):
            parse_results(damaged, folder)


def test_the_results_of_a_large_study_load_whole(first_run, tmp_path):
    large = replace(first_run[1], title="x" * 2**23)
    Store(tmp_path).write("study-results.json", large.to_json(tmp_path))
    assert load_results(tmp_path) == large


def test_moving_touching_and_irrelevant_settings_redo_nothing(file, first_run):
    os.utime(file.with_name("s1_raw.fif"), (1, 1))
    write_study(file.parent, FLICKER + "settings = { p300.reject_uv = 80, vep.tau = 0.4 }")
    assert run_here(file).tally == {"done": 0, "skipped": 2, "failed": 0}
    assert csv_files(file.parent / "study-results") == csv_files(first_run[0] / "study-results")


def test_a_changed_file_or_setting_redoes_only_what_it_affects(file):
    changed = file.with_name("s2_raw.fif")
    before = changed.stat()
    write_fif(flicker(3), changed)
    os.utime(changed, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert changed.stat().st_size == before.st_size
    assert redone(file) == BOTH
    text = FLICKER + "settings.count.lmax = 6\n[[overrides]]\nsubject = 2\n"
    write_study(file.parent, text + "settings.ica.n_components = 4")
    assert redone(file) == [("1", "count"), *BOTH]


@pytest.mark.parametrize(
    ("change", "affected"),
    [
        ({"seed": 1}, "count vep p300"),
        ({"read.bads": ["Fz"]}, "count vep p300"),
        ({"filter.notch": 60}, "count vep"),
        ({"vep.frequency": 8}, "count vep"),
        ({"sweep.blocks": "1=8"}, "count vep"),
        ({"vep.significance": 0.01}, "vep"),
        ({"p300.filter.notch": 60}, "p300"),
        ({"p300.keep": [1]}, "p300"),
        ({"stability.runs": 5, "count.penalty": "bic", "p300.strategy": "remove"}, ""),
    ],
)
def test_keys_hold_the_settings_that_matter(first_run, change, affected):
    entry = first_run[1].outcomes[0].entry
    other = replace(entry, settings=entry.settings.updated(change), subject="renamed")
    old, new = (result_keys(each, ["count", "vep", "p300"]) for each in (entry, other))
    assert [name for name in old if old[name] != new[name]] == affected.split()


def test_keys_hold_side_files_rest_and_the_version(file, monkeypatch):
    entry = load_study(file).entries[0]
    named = replace(entry, settings=Settings().updated({"read.events": "log.txt"}))
    found = [result_keys(each, ["vep"]) for each in (entry, replace(entry, rest="s2_raw.fif"))]
    for name, which in (("log.txt", named), ("s1_events.tsv", entry)):
        for content in "12":
            file.with_name(name).write_text(content)
            found.append(result_keys(which, ["vep"]))
    monkeypatch.setattr(keys, "__version__", "99")
    found.append(result_keys(entry, ["vep"]))
    assert len({each["vep"] for each in found}) == 7


def test_a_damaged_or_newer_stored_result_is_redone(file, first_run):
    count, vep = (
        file.parent / f"study-results/stored/{k}.json" for k in first_run[1].outcomes[1].keys
    )
    assert json.loads(count.read_text())["format_version"] == 1
    count.write_text(count.read_text().replace('"format_version": 1', '"format_version": 2'))
    vep.write_text(vep.read_text()[:50])
    assert redone(file) == BOTH


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Store(tmp_path).write("a.csv", b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        Store(tmp_path).write("a.csv", b"new")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a.csv", b"old")]


def test_bad_files_are_reported_and_tried_again_while_the_rest_finish(file):
    file.with_name("s0_raw.fif").write_bytes(b"not a recording")
    write_study(file.parent, FLICKER + '[[recordings]]\nfile = "gone.edf"')
    results = run_here(file)
    assert results.tally == {"done": 0, "skipped": 2, "failed": 2}
    assert "s0_raw.fif cannot be read" in results.failures[0]
    assert "There is no file gone.edf." in results.failures[1]
    assert redone(file) == [("0", "count"), ("0", "vep")]


def test_a_crash_in_one_analysis_keeps_the_other(tmp_path, monkeypatch):
    monkeypatch.setattr(VepGroup, "measure", lambda analysis: 1 / 0)
    (outcome,) = run_here(write_study(tmp_path, n_subjects=1)).outcomes
    assert "ZeroDivisionError" in outcome.problems[0]
    assert (outcome.status, outcome.count.rank) == ("failed", 8)


def test_a_file_that_changes_during_the_run_is_not_stored_under_its_old_key(tmp_path):
    def overwriting(function, tasks):
        write_fif(flicker(2), tmp_path / "s1_raw.fif")
        yield 0, function(tasks[0])

    assert "changed after" in run_here(write_study(tmp_path, n_subjects=1), overwriting).failures[0]
    assert not list(tmp_path.glob("study-results/stored/*.json"))


def test_tables_of_a_dropped_analysis_do_not_linger(file):
    run_here(write_study(file.parent, FLICKER.replace(', "vep"', "")))
    left = sorted(path.stem for path in file.parent.glob("study-results/*.csv"))
    assert left == ["count_methods", "counts", "recordings"]


@pytest.mark.parametrize(
    ("codes", "settings", "expected"),
    [
        (None, "vep.frequency = 12", [12]),
        (["a", "b"], "sweep.blocks = 'b=12, a=8'", [8, 12]),
        (["a", "b"], "sweep.blocks = 'b=12'", [12]),
        (["a", "b"], "sweep.blocks = 'a=8, c=15'", [8, None]),
        (["a", "b"], "conditions.stim_event = 'b'", [12]),
        (["8 Hz", "12 Hz"], "conditions.rest_event = 'rest'", [8, 12]),
    ],
)
def test_blocks_come_from_triggers_codes_or_a_search(tmp_path, codes, settings, expected):
    write_fif(with_codes(flicker(1), codes) if codes else flicker(1), tmp_path / "s1_raw.fif")
    results = run_here(write_study(tmp_path, f"{FLICKER}settings = {{ {settings} }}"))
    blocks = results.outcomes[0].vep.blocks
    assert [block.frequency for block in blocks] == pytest.approx(expected, abs=0.1)
    assert all(bool(block.n_vep) != bool(block.problem) for block in blocks)


def test_the_angular_rule_is_followed(file):
    text = FLICKER + "settings.vep = { frequency = 12, rule = 'angular', tau = 0.0 }"
    (block,) = (
        run_here(write_study(file.parent, text.replace("{subject}", "1"))).outcomes[0].vep.blocks
    )
    assert block.n_vep == block.n_components > 1


def test_a_data_set_written_by_mne_bids_runs_with_its_rest_task(tmp_path):
    raw = to_mne(with_codes(flicker(1), ["a", "b"]))
    for task, part in (("rest", raw.copy().crop(0, 19)), ("flicker", raw.copy().crop(19.5))):
        path = mne_bids.BIDSPath("01", task=task, root=tmp_path / "bids", datatype="eeg")
        with mne.use_log_level("error"):
            mne_bids.write_raw_bids(part, path, format="BrainVision", allow_preload=True)
    text = 'analyses = "vep"\n[[recordings]]\nbids = "bids"\nrest_task = "rest"\n'
    (outcome,) = run_here(write_study(tmp_path, text + "settings.sweep.blocks = 'b=12'")).outcomes
    assert (outcome.problems, outcome.entry.subject, outcome.vep.blocks[0].n_vep) == ((), "01", 1)
    assert outcome.vep.alpha_frequency == pytest.approx(9.6, abs=0.5)


def test_runs_form_one_p300_session(tmp_path):
    run = simulate_oddball(OddballDesign(n_flashes=240))
    files = [write_fif(run, tmp_path / "1_raw.fif"), tmp_path / "2_raw.fif"]
    write_fif(replace(run, data=np.roll(run.data, 1, axis=1)), files[1])
    text = 'analyses = "p300"\n[[recordings]]\npattern = "*_raw.fif"\nsubject = 1\n'
    (outcome,) = run_here(write_study(tmp_path, text + "settings.p300.n_components = 3")).outcomes
    alone = P300Analysis.of(files, outcome.entry.settings)
    kept = {each.strategy: each for each in outcome.p300.strategies}["keep"]
    assert kept.n_targets == alone.epochs.n_targets > 30
    assert kept.amplitude_after_uv == pytest.approx(alone.after.measures.amplitude.value)
    assert load_results(tmp_path / "study-results").outcomes == (outcome,)


def test_guessed_target_codes_are_told_and_compared(tmp_path):
    for number, codes in enumerate([("1", "2"), ("2", "1")]):
        made = oddball(seed=number)
        events = replace(made.events, codes=np.where(made.events.codes == "T", *codes))
        write_fif(replace(made, events=events), tmp_path / f"s{number}_raw.fif")
    results = run_here(write_study(tmp_path, FLICKER.replace('"count", "vep"', '"p300"')))
    tables = study_tables(results)
    assert "The code 2 was taken as target" in tables["recordings"]["notes"][1]
    assert "differ in their target code" in " ".join(study_cautions(results))
