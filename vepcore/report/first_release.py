"""The files of release 0.1.0, which kept no record of what it wrote, known by what they hold."""

import re
import tomllib
from contextlib import suppress
from pathlib import Path

import tomli_w

__all__ = ["files_in", "is_leftover", "writer_of"]

_REPORT, _RESULTS = "report.html", "study-results.json"
# How each table's header starts.
_EXPORTED = {
    "info_channels": "Channel,x (m),y (m),z (m)",
    "info_events": "Onset (s),Duration (s),Code",
    "count_estimates": "Key,Method,Sources,",
    "count_eigenvalues": "Number,Eigenvalue ",
    "count_over_time": "Windows,Time (s),Sources",
    "ica_components": "Component,Variance (%),",
    "ica_patterns": "Channel,Unit,IC 1",
    "ica_unmixing": "Channel,Unit,IC 1",
    "ica_clusters": "Cluster,Kind,Iq,",
    "vep_verdicts": "#,VEP,",
    "vep_rules": "Rule,Calls VEP",
    "vep_spectra": "Condition,Hz,IC 1",
    "sweep_blocks": "Block,Hz,",
    "p300_measures": "stage,unit,amplitude_",
    "p300_channels": "channel,unit,amplitude_before_",
    "p300_components": "number,kept,proposed,reason,",
    "p300_waveforms": "time_ms,unit,target_before_",
    "p300_detection": "data,classifier,auc,auc_sd",
    "p300_methods": "method,n_iter,seconds,converged",
    "p300_matches": "picard,infomax,map_cosine,",
    "p300_sessions": "group,subject,session,amplitude_before_uv,amplitude_after_uv,",
    "p300_subjects": "group,subject,n_sessions,amplitude_before_uv,",
    "p300_groups": "group,n_subjects,n_sessions,amplitude_before_uv,",
    "p300_grand_averages": "group,session,n_subjects,time_ms,",
}
_OF_A_STUDY = {
    "recordings": "recording,group,subject,session,files,rest,analyses,",
    "counts": "recording,group,subject,session,n_channels,rank,",
    "count_methods": "group,method,label,n_recordings,",
    "vep_blocks": "recording,group,subject,session,label,stim_event,",
    "vep_frequencies": "group,unit,flicker_hz,n_subjects,",
    "vep_alpha": "group,unit,times_alpha,n_subjects,",
    "p300_sessions": "recording,group,subject,session,strategy,amplitude_before_uv,",
    "p300_subjects": "strategy,group,subject,n_sessions,",
    "p300_groups": "strategy,group,n_subjects,n_sessions,",
    "p300_grand_averages": "group,strategy,session,n_subjects,time_ms,",
}
_FIF = re.compile(r"(components)-ica\.fif|(filtered|vep_only|cleaned)(?:_raw|-epo)(?:-\d+)?\.fif")
# A FIF file bears no mark, so it is known by a table that was always written with it.
_WRITTEN_WITH = {"vep_only": "vep_verdicts.csv", "cleaned": "p300_measures.csv"}
_SECTIONS = "read filter conditions count ica stability spectrum vep sweep p300"
_SIMULATED_STUDY = """format_version = 1
title = "Simulated study"

[[recordings]]
pattern = "sub-{subject}/flicker_raw.fif"
analyses = ["count", "vep"]
"""
_WITH_ODDBALL = """
[[recordings]]
pattern = "sub-{subject}/oddball-{session}_raw.fif"
analyses = ["p300"]
settings.p300 = { target = "target", nontarget = "nontarget" }
"""
# One run wrote its files within this many seconds. What is dated later has been edited.
_ONE_RUN = 600


def writer_of(path: Path) -> str | None:
    """Which of "export", "study" and "simulate" wrote this file in that release, if any."""
    with suppress(OSError):
        start, name = _start(path), path.name
        if name == _RESULTS:
            return "study" if start.startswith('{"format_version": 1, "vepcore": "0.1.0"') else None
        if _is_table(path, start, _OF_A_STUDY) and _written_with(path, _RESULTS):
            return "study"
        if _is_exported(path, start):
            return "export"
        if start in (_SIMULATED_STUDY, _SIMULATED_STUDY + _WITH_ODDBALL):
            return "simulate"
        if _is_fif(start) and "Simulated by vepcore." in start and not _FIF.fullmatch(name):
            return "simulate"
    return None


def files_in(folder: Path) -> dict[Path, str]:
    """That release's exports and tables in a folder, each with its writer."""
    found = {path: writer_of(path) for path in folder.iterdir() if _has_its_name(path)}
    return {path: by for path, by in found.items() if by}


def is_leftover(path: Path) -> bool:
    """Whether this is the temporary file or folder of a run that was killed."""
    if re.fullmatch(r"\.vepcore-[a-z0-9_]{8}", path.name):
        return path.is_dir() and all(map(_has_its_name, path.iterdir()))
    return bool(re.fullmatch(r"\.[0-9a-f]{32}\.partial", path.name)) and path.is_file()


def _has_its_name(path: Path) -> bool:
    tables = (f"{stem}.csv" for stem in (*_EXPORTED, *_OF_A_STUDY))
    named = path.name in (_REPORT, _RESULTS, "settings.toml", "repeat.py", *tables)
    return (named or bool(_FIF.fullmatch(path.name))) and path.is_file()


def _is_exported(path: Path, start: str) -> bool:
    if path.name == _REPORT:
        return (
            '<p class="faint">vepcore report · ' in start and b"vepcore 0.1.0" in path.read_bytes()
        )
    if fif := _FIF.fullmatch(path.name):
        table = _WRITTEN_WITH.get(fif[1] or fif[2], "ica_patterns.csv")
        return _is_fif(start) and _written_with(path, table)
    if _is_settings(start):
        return path.name != "settings.toml" or not _is_later(path, path.with_name(_REPORT))
    is_script = start.startswith('"""Repeats an analysis of vepcore 0.1.0:')
    return (is_script or _is_table(path, start, _EXPORTED)) and _written_with(path, _REPORT)


def _start(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(2**16).decode("utf-8", "replace")


def _is_fif(start: str) -> bool:
    return start.startswith("\0\0\0d")


def _is_table(path: Path, start: str, headers: dict[str, str]) -> bool:
    header = headers.get(path.name.removesuffix(".csv"))
    return header is not None and start.startswith(f"\ufeff{header}") and "\r\n" in start


def _is_settings(text: str) -> bool:
    """Every section, with no comment and no other layout than the writer's."""
    text = text.replace("\r\n", "\n")
    with suppress(ValueError, RecursionError):
        table = tomllib.loads(text)
        keys = ["format_version", "seed", *_SECTIONS.split()]
        return list(table) == keys and tomli_w.dumps(table) == text
    return False


def _written_with(path: Path, name: str) -> bool:
    other = path.with_name(name)
    return writer_of(other) is not None and not _is_later(path, other)


def _is_later(path: Path, other: Path) -> bool:
    return other.exists() and path.stat().st_mtime > other.stat().st_mtime + _ONE_RUN
