"""Put what the user has stated over a proposed design: first the table, then the other settings."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from vepcore.design.table import Condition, Design
from vepcore.design.timing import pooled, propose_from_timing
from vepcore.errors import InputError
from vepcore.recording import Recording
from vepcore.settings import Settings
from vepcore.settings.design import DesignRow, Role

__all__ = ["naming_events", "rows_from", "stated_design"]

_YOURS = "You stated it."


def stated_design(recording: Recording, settings: Settings) -> Design:
    """The design as far as the events and the settings give it, without a look at the data."""
    design = propose_from_timing(recording, settings.conditions.pair_markers)
    for row in (*settings.design.table, *rows_from(settings, recording)):
        try:
            codes = tuple(recording.events.select(row.code or "").counts())
        except InputError:
            # A study's table may name a condition that one subject lacks.
            note = f"The design names the code {row.code!r}, which this recording does not have."
            design = replace(design, notes=(*design.notes, note))
        else:
            design = _with_row(design, row, codes)
    chosen = settings.conditions
    for each in design.with_role("flicker", "rest"):
        window = (each.role == "rest" and chosen.rest_window) or chosen.window
        if window and each.source != "triggers":
            design = design.replacing({each: _during(each, window)})
    return design


def naming_events(settings: Settings) -> Hashable:
    """All that `stated_design` reads of the settings."""
    trials = settings.conditions
    flicker = trials.rest_event, trials.window, trials.rest_window, trials.pair_markers
    p300 = settings.p300.target, settings.p300.nontarget
    return settings.design.table, flicker, settings.sweep, p300, settings.erp.events


def rows_from(settings: Settings, recording: Recording) -> Iterator[DesignRow]:
    """The settings that name events, as rows of the table."""

    def each(codes: str | None, role: Role) -> Iterator[DesignRow]:
        given = [codes] if codes in recording.events.counts() else (codes or "").split(",")
        return (DesignRow(code, role=role) for code in given if code and code.strip())

    for code, hertz in settings.sweep.frequency_by_code.items():
        yield DesignRow(code or "?", role="flicker", frequencies=(hertz,) if hertz else None)
    yield from each(settings.conditions.rest_event, "rest")
    yield from each(settings.p300.target, "target")
    yield from each(settings.p300.nontarget, "nontarget")
    for code in settings.erp.events or ():
        yield from [DesignRow(code, role="transient")] if code.strip() else []


def _with_row(design: Design, row: DesignRow, codes: tuple[str, ...]) -> Design:
    touched = [each for each in design.conditions if set(each.codes) & set(codes)]
    trains = [each for each in touched if each.source == "triggers"]
    if trains and row.frequencies:
        # A code may flash at several rates, and the row's frequency says which one it is about.
        trains = [each for each in trains if each.flickers_at(row.frequencies[0])]
        touched = trains or touched
    if trains:
        rates = replace(row, frequencies=None, window=None)
        return design.replacing({each: _changed(each, rates) for each in trains})
    if not touched:
        # The second marker of a pair, without its first.
        return design
    merged = replace(pooled(touched), codes=codes)
    if len(touched) == 1 and touched[0].codes != codes:
        merged = replace(merged, n_events=merged.n_events * len(codes) // len(touched[0].codes))
    conditions = []
    for each in design.conditions:
        if each is touched[0]:
            conditions.append(_changed(merged, row))
        if left := tuple(code for code in each.codes if code not in codes):
            n_events = each.n_events * len(left) // len(each.codes)
            conditions.append(replace(each, codes=left, n_events=n_events))
    return replace(design, conditions=tuple(conditions))


def _during(condition: Condition, window: tuple[float, float]) -> Condition:
    return replace(condition, window=window, lasting=False, open_ended=False)


def _changed(condition: Condition, row: DesignRow) -> Condition:
    role = row.role or ("flicker" if row.frequencies else None)
    if row.name is not None:
        condition = replace(condition, name=row.name.strip())
    if row.window:
        condition = _during(condition, row.window)
    if row.frequencies:
        condition = replace(condition, frequencies=row.frequencies, source="user")
    if role is None:
        return condition
    if role != "flicker" and condition.source != "triggers":
        condition = replace(condition, frequencies=(), source=None)
    return replace(condition, role=role, stated=True, reason=_YOURS)
