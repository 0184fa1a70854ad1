"""The P300 analysis against real recordings, simulated truth and the clock.

python -m benchmarks.p300 [kept] [null] [real] [simulation] [speed]
"""

import os
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np
from threadpoolctl import threadpool_limits

from vepcore.erp.averages import erp_of
from vepcore.experiments.strategies import AS_PUBLISHED
from vepcore.io import read_recording, to_mne
from vepcore.p300 import P300Analysis, group_table, session_row
from vepcore.p300.proposals import propose
from vepcore.recording import Events, Recording
from vepcore.settings import Settings
from vepcore.simulate.oddball import OddballDesign, simulate_oddball

RECORDINGS = Path(
    os.environ.get("VEPCORE_RECORDINGS", Path(__file__).parents[2] / "shared" / "recordings")
)
WADSWORTH_CAP = (
    "FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2 AF7 "
    "AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8 P7 P5 P3 P1 Pz P2 P4 "
    "P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz"
)


def _setup(target: str, nontarget: str, channels: str, names: str = "") -> dict[str, Any]:
    return {
        "p300.target": target,
        "p300.nontarget": nontarget,
        "p300.peak.channels": channels.split(),
        "p300.peak.waveform": "difference",
        "read.ch_names": names.split() or None,
    }


_GTEC = _setup("1", "-1", "Pz", "Fz C3 Cz C4 Pz PO7 Oz PO8")
_WADSWORTH = _setup("1", "0", "Pz", WADSWORTH_CAP) | {
    "read.sfreq": 240.0,
    "read.markers": "Flashing",
    "read.marker_codes": "StimulusType",
}
_OPENVIBE = _setup("33285", "33286", "Pz", "Fz Cz P3 Pz P4 PO7 PO8 Oz") | {"read.lock_to": "32779"}
_BI2012 = _setup("2", "1", "Pz", "F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2")
_MUSE = _setup("2", "1", "TP9 TP10") | {"read.member": "all", "p300.reject_uv": 100.0}

# A path, its settings, and the latency in ms and AUC that an analysis without vepcore found.
REAL = {
    "g.tec S2": ("gtec_speller/S2.mat", _GTEC, 464, 0.95),
    "g.tec S4": ("gtec_speller/S4.mat", _GTEC, 484, 0.95),
    "Wadsworth R02": ("wadsworth/AAS010R02.mat", _WADSWORTH, 346, 0.92),
    "Wadsworth R01": ("wadsworth/AAS011R01.mat", _WADSWORTH, 283, 0.89),
    "OpenViBE": ("openvibe/data_sample_8ch.gdf", _OPENVIBE, 371, 0.97),
    "bi2012": ("bi2012/subject_01_session_01.npz", _BI2012, None, 0.87),
    "Muse 1/1": ("muse/subject1/session1", _MUSE, 326, 0.76),
    "Muse 1/2": ("muse/subject1/session2", _MUSE, 326, 0.76),
    "Muse 1/3": ("muse/subject1/session3", _MUSE, 326, 0.76),
}


def open_real(name: str, recordings: Path = RECORDINGS) -> P300Analysis:
    path, changes, _, _ = REAL[name]
    return P300Analysis.of(recordings / "p300" / path, Settings().updated(changes))


def shuffled(analysis: P300Analysis, seed: int = 0) -> P300Analysis:
    """The same epochs with their labels dealt out at random."""
    stimuli = analysis.recording.events.select(
        f"{analysis.codes.target},{analysis.codes.nontarget}"
    )
    events = Events.of(stimuli.onsets, np.random.default_rng(seed).permutation(stimuli.codes))
    return P300Analysis(replace(analysis.recording, events=events), analysis.settings)


def component_of(analysis: P300Analysis, source: str) -> int:
    """The component that takes up most of a planted source, relative to its own variance."""
    truth = analysis.recording.truth
    assert truth is not None
    pattern = truth.patterns[:, truth.labels.index(source)]
    return int(np.abs(analysis.components.decomposition.unmixing @ pattern).argmax())


def real() -> None:
    print(
        "recording | peak | latency (reference) | kept | AUC untouched, removed, kept (reference)"
    )
    for name, (_, _, latency, auc) in REAL.items():
        analysis = open_real(name)
        before, after = analysis.before.measures, analysis.after.measures
        scores = analysis.detection().scores
        best = [max(s.auc for s in scores if s.data == d) for d in ("untouched", "remove", "keep")]
        print(
            f"{name} | {before.amplitude.value:+.1f} | {before.latency.value:.0f} ({latency}) | "
            f"{after.latency.value:.0f} | {np.round(best, 3)} ({auc}) | "
            f"p = {analysis.p_value:.3f} {before.flags}",
            flush=True,
        )
    aucs = [score.auc for score in shuffled(open_real("g.tec S2")).detection().scores]
    print(f"g.tec S2, labels shuffled: AUC {min(aucs):.3f} to {max(aucs):.3f}")


def kept() -> None:
    """How much of the P300 the default step keeps, also on epochs that played no part in it."""
    print("recording | components | target effect kept | on the other half | peak: effect, target")
    others = {f"Muse 2/{n}": (f"p300/muse/subject2/session{n}", _MUSE) for n in (1, 2)}
    others["EEGLAB, targets only"] = ("formats/eeglab_data.set", {"p300.target": "square"})
    others["eegUtils, pictures"] = (
        "transient/eegutils/demo_epochs-epo.fif",
        {"p300.target": "stim", "p300.peak.window": [0.2, 0.44]},
    )
    for name, (path, changes) in (
        {n: (f"p300/{r[0]}", r[1]) for n, r in REAL.items()} | others
    ).items():
        own = {key: value for key, value in changes.items() if key != "p300.peak.waveform"}
        own.pop("p300.peak.channels", None)
        target = P300Analysis.of(RECORDINGS / path, Settings().updated(own))
        wave = "difference" if target.epochs.n_nontargets else "target"
        effect = target.updated({"p300.peak.waveform": wave})
        peaks = [
            a.after.measures.amplitude.value / a.before.measures.amplitude.value
            for a in (effect, target)
        ]
        print(
            f"{name} | {len(target.kept)} of {target.components.decomposition.n_components} | "
            f"{target.kept_share:.0%} | {_held_out_share(target):.0%} | {peaks[0]:.0%}, "
            f"{peaks[1]:.0%}{'' if effect.responds else ' | no clear P300'}",
            flush=True,
        )


def _held_out_share(analysis: P300Analysis) -> float:
    """Components are chosen on the odd epochs and judged on the even ones, and the reverse."""
    fit, site, data = analysis.components.decomposition, analysis.site, analysis.filtered.data
    halves = [analysis.epochs.select(np.arange(i, len(analysis.epochs), 2)) for i in (0, 1)]
    sizes = []
    for choosing, judging in (halves, halves[::-1]):
        chosen = propose(data, choosing, site, fit, analysis.profiles).keep.chosen
        both = [
            m[list(site.rows)].mean(axis=0)
            for m in (np.eye(len(data)), fit.projector(list(chosen)))
        ]
        effect = erp_of(judging.take(np.array(both) @ data, True), judging.is_target).effect.mean
        sizes.append(effect[:, judging.inside(analysis.proposals.evidence.stretch)].mean(axis=1))
    before, after = np.sum(sizes, axis=0)
    return float(after / before)


def null() -> None:
    """How often real rest with 200 made-up stimuli, a fifth of them targets, passes for a P300."""
    alarms: dict[str, list[tuple[bool, bool]]] = {"named": [], "unnamed": []}
    for number, path in enumerate(sorted(RECORDINGS.glob("rest/eegmat/*.edf"))):
        rest = read_recording(path)
        numbered = tuple(f"E{row}" for row in range(len(rest.channels)))
        unnamed = replace(rest, channels=numbered, positions=np.nan * rest.positions, info=None)
        for name, recording in (("named", rest), ("unnamed", unnamed)):
            for repeat in range(8):
                rng = np.random.default_rng([number, repeat])
                slots = np.arange(1, rest.n_samples / rest.sfreq - 2, 0.16) * rest.sfreq
                codes = np.where(rng.permutation(200) < 40, "target", "nontarget")
                events = Events.of(rng.choice(slots, 200, replace=False), codes)
                analysis = P300Analysis(replace(recording, events=events))
                alarms[name].append((analysis.responds, not analysis.before.measures.within_noise))
    for name, rows in alarms.items():
        responds, unflagged = np.sum(rows, axis=0)
        print(
            f"Channels {name}, {len(rows)} cases: {responds} P300s, {unflagged} peaks not flagged"
        )


def simulation() -> None:
    for n_channels, n_subjects, n_sessions in ((8, 15, 7), (32, 5, 4)):
        rows, hits = [], []
        for subject, session in np.ndindex(n_subjects, n_sessions):
            recording = simulate_oddball(OddballDesign(n_channels, subject + 1, session + 1), 1)
            assert recording.truth is not None
            keep = P300Analysis(recording, Settings().updated(AS_PUBLISHED))
            remove = keep.updated({"p300.strategy": "remove"})
            planted = {"planted": recording.truth.details["p3b_latency_ms"]}
            rows += [session_row(a, str(subject), str(session)) | planted for a in (keep, remove)]
            p3b, artifacts = component_of(keep, "P3b"), ("blink", "muscle left", "heart")
            hits.append(
                {"P3b kept": p3b in keep.kept, "P3b is IC 1": p3b == 0, "n kept": len(keep.kept)}
                | {"P3b removed": p3b in remove.chosen}
                | {
                    f"{name} removed": component_of(keep, name) in remove.chosen
                    for name in artifacts
                }
            )
        _report_simulation(n_channels, rows, hits)


def _report_simulation(n_channels: int, rows: list[Any], hits: list[Any]) -> None:
    import pandas as pd
    from scipy.stats import wilcoxon

    table = pd.DataFrame(rows)
    print(
        f"{n_channels} channels, {len(hits)} sessions:",
        pd.DataFrame(hits).mean().round(3).to_dict(),
    )
    spreads = group_table(table).set_index("group")
    for name, part in table.groupby("group"):
        sds = part.groupby("subject")[["latency_before_ms", "latency_after_ms", "planted"]].std()
        before, after = (part[f"latency_{s}_ms"] - part["planted"] for s in ("before", "after"))
        change = sds["latency_after_ms"] - sds["latency_before_ms"]
        print(
            f"  {name}: latency SD {spreads.loc[name, 'latency_before_sd_ms']:.1f} -> "
            f"{spreads.loc[name, 'latency_after_sd_ms']:.1f} ms (planted "
            f"{sds['planted'].mean():.1f}), lower in {(change < 0).sum()} of {len(sds)} subjects, "
            f"Wilcoxon p = {wilcoxon(change).pvalue:.2f}; mean absolute error "
            f"{before.abs().mean():.1f} -> {after.abs().mean():.1f} ms",
            flush=True,
        )


def paper_sized_session() -> Recording:
    """5,200 epochs × 8 channels × 250 samples, laid end to end as in an epoched file."""
    continuous = simulate_oddball(OddballDesign(n_flashes=5200))
    trials = continuous.data[:, continuous.events.onsets[:, None] + np.arange(250)]
    starts = 250 * np.arange(5200)
    return replace(
        continuous,
        data=trials.reshape(8, -1),
        events=Events.of(starts, continuous.events.codes),
        spans=np.column_stack([starts, starts + 250]),
        epoch_tmin=0.0,
    )


def _timed(work: Callable[[], Any]) -> tuple[float, float]:
    """Seconds of processor time and on the clock, which differ on a busy machine."""
    used, began = time.process_time(), time.perf_counter()
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        work()
    return time.process_time() - used, time.perf_counter() - began


def speed() -> None:
    analysis = P300Analysis(paper_sized_session())
    ours = _timed(analysis.summary)
    tick = _timed(analysis.updated({"p300.keep": [2]}).summary)
    epochs, model = to_mne(analysis.filtered), {"ortho": False, "extended": True}
    ica = mne.preprocessing.ICA(8, method="picard", fit_params=model, rng=0)
    peer = _timed(lambda: ica.fit(epochs, verbose="error"))
    for task, (used, waited) in (
        ("5,200 × 8 × 250: filter, rejection, Picard, ICLabel and measures", ours),
        ("a changed tick", tick),
        ("MNE's Picard alone, on every sample", peer),
    ):
        print(
            f"{task}: {used:.2f} s of one core ({used / peer[0]:.2f} × MNE), {waited:.2f} s in all"
        )


if __name__ == "__main__":
    parts = {"speed": speed, "kept": kept, "null": null, "real": real, "simulation": simulation}
    for part in sys.argv[1:] or parts:
        parts[part]()
