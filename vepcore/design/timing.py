"""Propose a design from the timing and the names of the events alone."""

from dataclasses import replace

import numpy as np

from vepcore.design import labels
from vepcore.design.conditions import flash_blocks
from vepcore.design.flash_trains import Block, find_blocks
from vepcore.design.oddball import guess_codes, is_named_target
from vepcore.design.paired_markers import pair_markers
from vepcore.design.table import Condition, Design
from vepcore.design.trial_windows import Markers, sort_markers, trial_window
from vepcore.prepare.spans import intersect
from vepcore.recording import Events, Recording
from vepcore.settings.design import Role

__all__ = ["pooled", "propose_from_timing", "without_flicker"]

# In Hz. Slower flashes each evoke a whole waveform; ISCEV's pattern reverses twice a second.
_FASTEST_TRANSIENT = 3.0
# Seconds. A code that comes within this of every train's first flash names its condition.
_ANNOUNCED_WITHIN = 3.0
# An average of fewer sweeps shows no waveform, and a code that is seen less often is no stimulus.
_FEWEST_SWEEPS, _FEWEST_STIMULI = 20, 8
# With more codes than this, and so few events of each, the codes number the trials.
_MOST_CONDITIONS = 40
_MOSTLY = 0.8
# Seconds. An oddball's stimuli usually come every 2.5 s or faster.
_SLOWEST_ODDBALL = 3.0


def propose_from_timing(recording: Recording, pair: bool = True) -> Design:
    """Trials that nothing names come out as flicker of no known frequency, for the data to settle.

    `pair` allows for a code that marks both the start and the end of a trial.
    """
    if not len(recording.events):
        return Design()
    notes: tuple[str, ...] = ()
    if roles := _named_oddball(recording):
        found = _stimuli(recording.events, roles, {})
    elif blocks := flash_blocks(recording, None):
        found = _trains(recording, blocks)
    else:
        if pair and (paired := pair_markers(recording)):
            recording = replace(recording, events=paired)
            notes = (
                "The same code marks a trial's start and its end (`conditions.pair_markers`).",
            )
        found = _trials(recording)
    order = {code: index for index, code in enumerate(recording.events.counts())}
    return Design(tuple(sorted(found, key=lambda c: (order[c.codes[0]], c.frequencies))), notes)


def without_flicker(design: Design, events: Events) -> Design:
    """`design` once no flicker was found in its trials: many of them are slow stimuli."""
    trials = design.with_role("flicker")
    if any(each.stated or each.frequencies for each in trials):
        return design
    if design.with_role("rest") and not any(is_named_target(each.code) for each in trials):
        return design
    roles = _oddball_roles(events)
    if not roles and all(each.n_events < _FEWEST_SWEEPS for each in trials):
        return design
    changed = {}
    for each in trials:
        role = roles.get(each.codes[0], "ignore") if roles else "transient"
        changed[each] = replace(each, role=role, reason=f"{_REASONS[role]} No flicker was found.")
    return design.replacing(changed)


_REASONS: dict[Role, str] = {
    "target": "The rare one of two kinds of stimuli, or named as a target.",
    "nontarget": "The frequent one of two kinds of stimuli, or named as a non-target.",
    "transient": "A stimulus that is repeated slowly.",
    "ignore": "It is none of the stimuli.",
}


def _oddball_roles(events: Events) -> dict[str, Role]:
    if (codes := guess_codes(events)) is None:
        return {}
    roles: dict[str, Role] = dict.fromkeys(events.select(codes.target).counts(), "target")
    if codes.nontarget:
        roles |= dict.fromkeys(events.select(codes.nontarget).counts(), "nontarget")
    return roles


def _named_oddball(recording: Recording) -> dict[str, Role]:
    """Codes named as targets, unless these come at a steady rate, as in a tagged stream."""
    roles = _oddball_roles(recording.events)
    targets = [code for code, role in roles.items() if role == "target"]
    if not any(map(is_named_target, targets)) or any(map(labels.frequencies_in, roles)):
        return {}
    events = recording.events.select(",".join(targets))
    steady = sum(len(block.flashes) for block in find_blocks(events, recording.sfreq))
    return {} if steady >= _MOSTLY * len(events) or _may_flicker(recording, roles) else roles


def _may_flicker(recording: Recording, roles: dict[str, Role]) -> bool:
    """Whether the targets may be things to look at, each for a trial. The data then decide."""
    markers = sort_markers(recording.events, recording.sfreq)
    only_targets = all(is_named_target(c) or labels.is_rest(c) for c in markers.conditions)
    least = 0 if only_targets else _SLOWEST_ODDBALL
    windows = (trial_window(recording, code, markers)[0] for code in roles)
    long = all(window and window[1] >= least for window in windows)
    return long and set(roles) <= set(markers.conditions)


def _stimuli(events: Events, roles: dict[str, Role], why: dict[str, str]) -> list[Condition]:
    """A row for every code; those without a role are ignored, some with a reason in `why`."""
    return [
        Condition((code,), role := roles.get(code, "ignore"), n, why.get(code, _REASONS[role]))
        for code, n in events.counts().items()
    ]


def _trains(recording: Recording, blocks: list[Block]) -> list[Condition]:
    """Regular flashes, from triggers or a photodiode: flicker, or if slow a transient stimulus."""
    events, sfreq = recording.events, recording.sfreq
    flashes = {
        block: _codes_at(events, block, sfreq)
        for block in sorted(blocks, key=lambda b: b.frequency)
    }
    flashing = {code for codes in flashes.values() for code in codes}
    others = Events.of(*_without(events, flashing))
    # An oddball stream: its base has the other code, and all stimuli together have the base's rate.
    for base in find_blocks(Events.of(events.onsets, ""), sfreq) if len(others) else ():
        inside = _inside(others, base)
        if inside.sum() >= len(base.flashes) / 2 and base.frequency > _FASTEST_TRANSIENT:
            flashes[base] = tuple(Events.of(others.onsets[inside], others.codes[inside]).counts())
    if max(block.frequency for block in flashes) < _FASTEST_TRANSIENT:
        if roles := _oddball_roles(events):
            return _stimuli(events, roles, {})
        rates = {code: block.frequency for block, codes in flashes.items() for code in codes}
        why = {code: f"It repeats {rate:.3g} times a second." for code, rate in rates.items()}
        return _stimuli(events, dict.fromkeys(rates, "transient"), why)
    found = []
    for block, codes in flashes.items():
        trains = "1 train" if len(block.spans) == 1 else f"{len(block.spans)} trains"
        reason = f"One event for each flash, in {trains}."
        if cue := _announcing(others, block, sfreq):
            codes, reason = (cue,), f"It announces flashes at this rate, in {trains}."
        n = int(np.isin(events.codes, codes)[_inside(events, block) | bool(cue)].sum())
        found.append(Condition(codes, "flicker", n, reason, "", (block.frequency,), "triggers"))
    used = {code for each in found for code in each.codes}
    why = dict.fromkeys(flashing, "It marks the flashes, which give the rates and the phase.")
    return found + [each for each in _stimuli(events, {}, why) if each.code not in used]


def _without(events: Events, codes: set[str]) -> tuple[np.ndarray, np.ndarray]:
    kept = ~np.isin(events.codes, list(codes))
    return events.onsets[kept], events.codes[kept]


def _inside(events: Events, block: Block) -> np.ndarray:
    """Which of the events lie in the block's trains, shape (n_events,)."""
    instants = np.unique(events.onsets)
    inside = intersect(np.column_stack([instants, instants + 1]), block.spans)
    return np.isin(events.onsets, inside[:, 0])


def _codes_at(events: Events, block: Block, sfreq: float) -> tuple[str, ...]:
    """The codes of the events that start the block's trains and keep its rate."""
    inside = _inside(events, block)
    starting = set(events.codes[np.isin(events.onsets, block.spans[:, 0])].tolist())
    counts = Events.of(events.onsets[inside], events.codes[inside]).counts()
    n_trains = len(block.spans)
    flashing = tuple(code for code, n in counts.items() if code in starting and n > 2 * n_trains)

    def keeps_rate(code: str) -> bool:
        own = Events.of(events.onsets[inside & (events.codes == code)], "")
        return any(each.has_rate(block.frequency) for each in find_blocks(own, sfreq))

    if len(flashing) > 1:
        flashing = tuple(filter(keeps_rate, flashing)) or flashing
    return flashing or tuple(code for code in counts if code in starting)


def _announcing(others: Events, block: Block, sfreq: float) -> str | None:
    """The one code that comes at the start of each of the block's trains, and nowhere else."""
    found = []
    for code, n in others.counts().items():
        if n == len(block.spans):
            delays = (block.spans[:, 0] - others.onsets[others.codes == code]) / sfreq
            if ((delays > -1 / block.frequency) & (delays < _ANNOUNCED_WITHIN)).all():
                found.append(code)
    return found[0] if len(found) == 1 and not labels.is_rest(found[0]) else None


def _trials(recording: Recording) -> list[Condition]:
    events, counts = recording.events, recording.events.counts()
    roles = _oddball_roles(events)
    markers = sort_markers(events, recording.sfreq)
    windows = {
        code: trial_window(recording, code, markers)
        for code in markers.conditions + tuple(filter(labels.is_rest, markers.frames))
    }
    n_long = sum(counts[code] for code in markers.conditions if windows[code][0])
    written = labels.frequencies_by_code(markers.conditions)
    if n_long < _MOSTLY * sum(map(counts.__getitem__, markers.conditions)) and not written:
        return _stimuli(events, roles, {}) if roles else _slow_stimuli(recording, markers)
    found = [
        _trial(code, counts[code], *windows[code], written) for code in windows if windows[code][0]
    ]
    unnamed = [each for each in found if each.role == "flicker" and not each.frequencies]
    if len(unnamed) > _MOST_CONDITIONS:
        found = [each for each in found if each not in unnamed] + [pooled(unnamed)]
    why = dict.fromkeys(windows, "Another event follows too soon for a trial.") | markers.ignored
    why |= dict.fromkeys(markers.frames, "It comes in every trial, whatever the condition.")
    used = {code for each in found for code in each.codes}
    return found + [each for each in _stimuli(events, {}, why) if each.code not in used]


def _trial(
    code: str,
    n: int,
    window: tuple[float, float] | None,
    lasting: bool,
    written: dict[str, tuple[float, ...]],
) -> Condition:
    """`written` holds the frequencies in the codes' names. If any has one, the rest have none."""
    trial = Condition((code,), "flicker", n, "It starts a trial.", window=window)
    trial = replace(trial, lasting=lasting, open_ended=not lasting)
    if frequencies := written.get(code):
        reason = "The frequency is in its name."
        return replace(trial, frequencies=frequencies, source="label", stated=True, reason=reason)
    if labels.is_rest(code):
        return replace(trial, role="rest", stated=True, reason="Its name says so.")
    if written or labels.is_end(code):
        reason = "It names no frequency, as others do." if written else "It ends a trial."
        return replace(trial, role="ignore", reason=reason)
    return trial


def _slow_stimuli(recording: Recording, markers: Markers) -> list[Condition]:
    counts = recording.events.counts()
    stimuli = [code for code in markers.conditions if not labels.is_rest(code)]
    frequent = [code for code in stimuli if counts[code] >= _FEWEST_STIMULI]
    why = markers.ignored | dict.fromkeys(markers.frames, "It comes with every stimulus.")
    # Epochs that each have a code of their own are averages.
    chosen = frequent or (stimuli if recording.epoch_tmin is not None else [])
    return _stimuli(recording.events, dict.fromkeys(chosen, "transient"), why)


def pooled(conditions: list[Condition]) -> Condition:
    """One condition from several, over the part of the window that all have."""
    windows = np.array([each.window for each in conditions if each.window]).reshape(-1, 2)
    common = windows[:, 0].max(initial=-np.inf), windows[:, 1].min(initial=np.inf)
    if len(windows) and common[0] >= common[1]:
        common = tuple(windows[np.diff(windows).argmin()])
    return replace(
        conditions[0],
        codes=tuple(dict.fromkeys(code for each in conditions for code in each.codes)),
        n_events=sum(each.n_events for each in conditions),
        name=conditions[0].name if len(conditions) == 1 else "",
        window=(float(common[0]), float(common[1])) if len(windows) else None,
        lasting=all(each.lasting for each in conditions),
    )
