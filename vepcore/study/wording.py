"""A study's results in sentences, the same for the page and the command line."""

from collections import defaultdict
from unicodedata import normalize

from vepcore.p300.group import spread_in_words
from vepcore.p300.sessions import GroupResult
from vepcore.study.entry import PLACE
from vepcore.study.results import StudyResults
from vepcore.study.tables import Tables
from vepcore.text import counted

__all__ = [
    "count_answer",
    "has_one_unit",
    "p300_answer",
    "study_answer",
    "study_cautions",
    "vep_answer",
]


def study_answer(results: StudyResults) -> str:
    failed = results.tally["failed"]
    subjects = len({(each.entry.group, each.entry.subject) for each in results.outcomes})
    extent = f"{counted(len(results.outcomes), 'recording')} of {counted(subjects, 'subject')}"
    return f"{results.title}: {extent}{f', of which {failed} failed' if failed else ''}."


def count_answer(tables: Tables) -> str:
    counts = tables["counts"]["auto"].dropna()
    low, high = counts.min(), counts.max()
    if low == high:
        return f"The recommended count is {counted(int(low), 'source')} in every recording."
    return f"The recommended count is {counts.median():g} sources at the median, {low} to {high}."


def vep_answer(tables: Tables) -> str:
    blocks = tables["vep_blocks"].dropna(subset="n_vep")
    responding = int((blocks["n_vep"] > 0).sum())
    found = f"A VEP is found in {responding} of {counted(len(blocks), 'flicker block')}"
    means = tables.get("vep_frequencies")
    if means is None or not responding or means["flicker_hz"].nunique() < 2:
        return f"{found}."
    common = means[means["n_subjects"] == means["n_subjects"].max()]
    if common["flicker_hz"].nunique() < 2:
        return f"{found}."
    score, words = ("amplitude", "amplitude") if has_one_unit(tables) else ("snr", "SNR")
    highest = common.groupby("flicker_hz")[f"{score}_mean"].mean().idxmax()
    return f"{found}; its mean {words} is highest at {highest:g} Hz."


def has_one_unit(tables: Tables) -> bool:
    """Whether the flicker's amplitudes can be compared between recordings."""
    units = set(tables["vep_blocks"]["unit"])
    return len(units) == 1 and units != {"a.u."}


def p300_answer(tables: Tables) -> str:
    sessions = tables["p300_sessions"]
    subjects = [repr(pair) for pair in zip(sessions["group"], sessions["subject"], strict=True)]
    pooled = sessions.assign(group=sessions["strategy"], subject=subjects)
    return spread_in_words(pooled.drop(columns="unit"))


def study_cautions(results: StudyResults, tables: Tables) -> list[str]:
    """What was left out of the group's figures, or makes them doubtful."""
    cautions, places = [], defaultdict(list)
    for outcome in results.outcomes:
        blocks = outcome.vep.blocks if outcome.vep else ()
        place = outcome.entry.place
        cautions += [
            f"{place}, {each.label} is left out: {each.problem}" for each in blocks if each.problem
        ]
        if outcome.keys:
            places[outcome.keys].append(place)
    cautions += [
        f"These hold the same data: {'; '.join(p)}." for p in places.values() if len(p) > 1
    ]
    cautions += _near_twins(results)
    if "vep_blocks" in tables:
        measured = tables["vep_blocks"].dropna(subset="n_vep")
        if unknown := int(measured["flicker_hz"].isna().sum()):
            cautions.append(
                f"The means leave out {counted(unknown, 'block')} in which a search found no "
                "frequency. State the frequencies."
            )
    if "p300_sessions" in tables:
        rows = tuple(tables["p300_sessions"].to_dict("records"))
        cautions += [f"P300: {doubt}" for doubt in GroupResult(rows, (), ()).cautions]
    return cautions


def _near_twins(results: StudyResults) -> list[str]:
    """Names that were probably meant as one, and that split a mean or a subject's sessions."""
    spellings: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for outcome in results.outcomes:
        for key in PLACE:
            name = getattr(outcome.entry, key)
            spellings[key, normalize("NFKC", name).casefold().strip(" .").lstrip("0")][name] = None
    return [
        f"The {key}s {' and '.join(map(repr, names))} count as different. If they are one, "
        "spell them alike."
        for (key, _), names in spellings.items()
        if len(names) > 1
    ]
