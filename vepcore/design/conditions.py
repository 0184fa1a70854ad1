"""Which parts of a recording are stimulation, and which are rest."""

from dataclasses import dataclass, field, replace

import numpy as np

from vepcore.arrays import IntArray
from vepcore.design.flash_trains import Block, find_blocks
from vepcore.design.paired_markers import pair_markers
from vepcore.errors import InputError
from vepcore.prepare.spans import intersect, subtract
from vepcore.recording import Events, Recording
from vepcore.settings import ConditionSettings

__all__ = ["Conditions", "find_conditions", "flash_blocks"]

# The response rings on after a train; rest starts this many seconds later.
_SETTLING = 1.0
# Seconds of unmarked rest: of each stretch, and of all together, below which none is better.
_SHORTEST_REST, _LEAST_REST = 2.0, 8.0
_MOSTLY = 0.8
# Trains that merely follow one another overlap by one period: an eighth of the shortest.
_PARTLY = 0.25
_NEAR_BLOCK = 0.05
_FEWEST_CYCLES = 2
# An oddball is at most every third stimulus. Twice the rate is only each flash's on and off.
_FASTER = 2.5
_NAMES_OF_REST = ("0", "off", "rest", "baseline")


@dataclass(frozen=True, eq=False)
class Conditions:
    """Stimulation and rest, as spans of samples.

    Attributes
    ----------
    stimulation : ndarray, shape (n_trials, 2)
    rest : ndarray, shape (n_rest, 2)
        Empty when there is none. In the rest recording, if one was given.
    block : Block or None
        The trains of flash triggers that the stimulation lies in.
    description : str
        What was taken for each, as a sentence.
    notes : tuple of str
    onsets : ndarray, shape (n_onsets,)
        The samples from which the trials' time is counted. A trial may have been cut in several.
    other_rates : tuple of float
        In Hz, of other flashes during the same stimulation: a second tag, or an oddball's base.
    """

    stimulation: IntArray
    rest: IntArray
    block: Block | None
    description: str
    notes: tuple[str, ...] = ()
    onsets: IntArray = field(default_factory=lambda: np.zeros(1, dtype=np.int64))
    other_rates: tuple[float, ...] = ()

    def onsets_of(self, spans: IntArray) -> IntArray:
        """The onset of the trial that each of `spans`, shape (n_spans, 2), lies in."""
        return self.onsets[(np.searchsorted(self.onsets, spans[:, 0], "right") - 1).clip(min=0)]


def find_conditions(
    recording: Recording,
    settings: ConditionSettings = ConditionSettings(),
    rest: Recording | None = None,
    frequency: float | None = None,
) -> Conditions:
    """Split by event codes, flash triggers, or a second recording of `rest`.

    Where the triggers hold several flicker frequencies, `frequency` in Hz chooses among them.
    """
    if rest is not None and np.array_equal(rest.data, recording.data) and not settings.rest_event:
        raise InputError("The rest recording is the stimulation recording. Choose another.")
    if settings.pair_markers and (paired := pair_markers(recording)):
        recording = replace(recording, events=paired)
    if rest is None and not (settings.stim_event or settings.rest_event):
        settings = _on_and_off(recording.events, settings)
    if settings.window and not (settings.stim_event or settings.rest_event):
        raise InputError("A window is measured from an event. Name the stimulation event too.")
    events = (
        recording.events.select(settings.stim_event) if settings.stim_event else recording.events
    )
    blocks = flash_blocks(recording, settings.stim_event)
    if blocks and _start_trials(blocks, events, settings, frequency, recording.sfreq):
        blocks = []
    block, notes = _choose_block(blocks, frequency)
    stimulation, stimulation_text = _stimulation(recording, settings, events, block)
    quiet, rest_text = _rest(recording, settings, rest, blocks)
    if rest is None and settings.stim_event is None and block is None:
        stimulation = subtract(stimulation, quiet)
    elif rest is None and len(intersect(quiet, stimulation)):
        quiet = subtract(quiet, stimulation)
        notes.append("Rest overlaps stimulation; the overlap counts as stimulation only.")
    if not len(stimulation):
        raise InputError("No stimulation lies inside the usable data. Check the events and window.")
    if settings.rest_event and not len(quiet):
        raise InputError(
            "No rest is left outside the stimulation. Choose another rest event or window."
        )
    onsets = _onsets(recording, settings, events, block, quiet if rest is None else quiet[:0])
    if not settings.use_rest:
        quiet = quiet[:0]
    description = f"Stimulation: {stimulation_text} ({_extent(stimulation, recording)}). Rest: "
    description += f"{rest_text} ({_extent(quiet, recording)})." if len(quiet) else "none."
    others = _other_rates(recording, block) if block else ()
    return Conditions(stimulation, quiet, block, description, tuple(notes), onsets, others)


def flash_blocks(recording: Recording, stim_event: str | None) -> list[Block]:
    """The blocks of flash triggers with this code; with none, those of a plain flicker protocol."""
    events = recording.events.select(stim_event) if stim_event else recording.events
    # The starts of epochs are regular only because the epochs lie end to end.
    joins = np.intersect1d(recording.spans[1:, 0], recording.spans[:-1, 1])
    at_joins = len(joins) > 1 and np.isin(events.onsets, joins).mean() > 0.5
    if recording.epoch_tmin is not None or at_joins:
        return []
    blocks = find_blocks(events, recording.sfreq)
    return blocks if stim_event or (blocks and _mostly_flashes(events, blocks)) else []


def _start_trials(
    blocks: list[Block],
    events: Events,
    settings: ConditionSettings,
    frequency: float | None,
    sfreq: float,
) -> bool:
    """Whether regular events start short trials of a faster flicker, and are not its flashes."""
    period = 1 / max(block.frequency for block in blocks)
    if not settings.stim_event:
        return False
    if settings.window:
        return settings.window[1] - settings.window[0] <= (1 + _NEAR_BLOCK) * period
    cycles = (frequency or 0) * events.durations.min() / sfreq
    return bool(cycles >= _FEWEST_CYCLES)


def _onsets(
    recording: Recording,
    settings: ConditionSettings,
    events: Events,
    block: Block | None,
    pauses: IntArray,
) -> IntArray:
    """`Conditions.onsets`; `pauses` are the spans of rest in this recording, shape (n, 2)."""
    shift = round(settings.window[0] * recording.sfreq) if settings.window else 0
    if block is not None:
        return block.spans[:, 0] + (shift if settings.stim_event else 0)
    if settings.stim_event:
        return np.unique(events.onsets) + shift
    # The clock runs on across a bad stretch, but not from one epoch or run to the next.
    starts, stops = recording.spans.T
    if recording.epoch_tmin is None:
        starts = np.r_[starts[0], np.intersect1d(starts, stops)]
    return np.unique(np.r_[starts, pauses[:, 1]])


def _other_rates(recording: Recording, block: Block) -> tuple[float, ...]:
    """Of the flashes of other codes during the `block`, and of all events together if faster."""
    events, sfreq = recording.events, recording.sfreq
    if len(events.counts()) < 2:
        return ()
    together = find_blocks(Events.of(events.onsets, ""), sfreq)
    bases = [each for each in together if each.frequency > _FASTER * block.frequency]
    rates = [block.frequency]
    for other in (*bases, *find_blocks(events, sfreq)):
        shared = np.diff(intersect(other.spans, block.spans)).sum() / np.diff(block.spans).sum()
        least = _MOSTLY if other in bases else _PARTLY
        if shared > least and not any(map(other.has_rate, rates)):
            rates.append(other.frequency)
    return tuple(rates[1:])


def _on_and_off(events: Events, settings: ConditionSettings) -> ConditionSettings:
    """Take two lasting events, one of them named like rest, as stimulation and rest."""
    codes = events.counts()
    off = [code for code in codes if code.casefold() in _NAMES_OF_REST]
    if len(codes) != 2 or len(off) != 1 or not events.durations.all():
        return settings
    (on,) = codes.keys() - off
    return replace(settings, stim_event=on, rest_event=off[0])


def _mostly_flashes(events: Events, blocks: list[Block]) -> bool:
    """A few regular markers among others, or an oddball's runs of standards, are not flicker."""
    spans = np.vstack([block.spans for block in blocks])
    instants = np.unique(events.onsets)
    inside = intersect(np.column_stack([instants, instants + 1]), spans)
    return len(inside) >= _MOSTLY * len(instants)


def _choose_block(blocks: list[Block], frequency: float | None) -> tuple[Block | None, list[str]]:
    if len(blocks) <= 1:
        return (blocks[0] if blocks else None), []
    rates = ", ".join(f"{rate:.2f}" for rate in sorted(block.frequency for block in blocks))
    if frequency is None:
        block = max(blocks, key=lambda block: len(block.spans))
        return block, [
            f"The triggers hold {len(blocks)} flicker frequencies ({rates} Hz). This is "
            f"{block.frequency:.2f} Hz; give a frequency to choose another."
        ]
    block = min(blocks, key=lambda block: abs(block.frequency - frequency))
    if abs(block.frequency / frequency - 1) > _NEAR_BLOCK:
        raise InputError(f"No flashes come at {frequency:g} Hz. Choose from {rates} Hz.")
    return block, []


def _stimulation(
    recording: Recording, settings: ConditionSettings, events: Events, block: Block | None
) -> tuple[IntArray, str]:
    if block is not None:
        text = f"trains of flash triggers at {block.frequency:.2f} Hz"
        if settings.window is None or settings.stim_event is None:
            return intersect(block.spans, recording.spans), text
        firsts = Events.of(block.spans[:, 0], "")
        return _after(recording, firsts, settings.window), text + _window_text(settings)
    if settings.stim_event is None:
        return recording.spans, "all but the rest" if settings.rest_event else "the whole recording"
    text = f"event {settings.stim_event}{_window_text(settings)}"
    return _after(recording, events, settings.window), text


def _rest(
    recording: Recording, settings: ConditionSettings, rest: Recording | None, blocks: list[Block]
) -> tuple[IntArray, str]:
    source = rest or recording
    settings = replace(settings, window=settings.rest_window or settings.window)
    if settings.rest_event:
        events = source.events.select(settings.rest_event)
        text = f"event {settings.rest_event}{_window_text(settings)}"
        if blocks and settings.window is None and not events.durations.any():
            events = _until_next(events, source)
        return _after(source, events, settings.window), text
    if rest is not None:
        return rest.spans, "the second recording"
    if not blocks:
        return recording.spans[:0], ""
    # Flashes of any code, chosen or not, rule a stretch out as rest.
    trains = np.vstack([block.spans for block in find_blocks(recording.events, recording.sfreq)])
    marked = np.column_stack([recording.events.onsets, recording.events.onsets + 1])
    lit = np.vstack([trains, marked]) + np.array([0, round(_SETTLING * recording.sfreq)])
    quiet = subtract(recording.spans, lit)
    quiet = quiet[np.diff(quiet)[:, 0] >= _SHORTEST_REST * recording.sfreq]
    enough = np.diff(quiet).sum() >= _LEAST_REST * recording.sfreq
    return (quiet if enough else quiet[:0]), "where nothing flashes"


def _after(recording: Recording, events: Events, window: tuple[float, float] | None) -> IntArray:
    """The usable samples in the window of each event; an epoch's window ends with the epoch."""
    onsets = events.onsets[:, None]
    if window is not None:
        spans = onsets + np.round(np.array(window) * recording.sfreq).astype(np.int64)
    elif events.durations.all():
        spans = np.hstack([onsets, onsets + events.durations[:, None]])
    elif recording.epoch_tmin is not None:
        spans = np.hstack([onsets, np.full_like(onsets, recording.n_samples)])
    else:
        raise InputError(
            f"Event {events.codes[0]} marks an instant, so its trials have no length. Give the "
            "window after it in seconds, such as `conditions.window=[1, 5]`."
        )
    if recording.epoch_tmin is not None:
        first_samples = events.onsets + round(recording.epoch_tmin * recording.sfreq)
        own = np.searchsorted(recording.spans[:, 1], first_samples.clip(min=0), side="right")
        epochs = recording.spans[own.clip(max=len(recording.spans) - 1)]
        spans = spans.clip(epochs[:, :1], epochs[:, 1:])
    return intersect(_kept_apart(spans), recording.spans)


def _kept_apart(spans: IntArray) -> IntArray:
    """Trials, shape (n, 2), that each end where the next starts. Those that mostly overlap join."""
    starts = np.r_[np.sort(spans[:, 0]), spans.max(initial=0)]
    following = starts[np.searchsorted(starts[:-1], spans[:, 0], side="right")]
    ends_early = (following >= spans.mean(axis=1)) & (following < spans[:, 1])
    return np.column_stack([spans[:, 0], np.where(ends_early, following, spans[:, 1])])


def _until_next(events: Events, recording: Recording) -> Events:
    later = np.r_[recording.events.onsets, recording.n_samples]
    ends = later[np.searchsorted(later[:-1], events.onsets, side="right")]
    return Events(events.onsets, events.codes, (ends - events.onsets).clip(min=1))


def _window_text(settings: ConditionSettings) -> str:
    return ", {:g} to {:g} s".format(*settings.window) if settings.window else ""


def _extent(spans: IntArray, recording: Recording) -> str:
    """The total duration of `spans`, shape (n_spans, 2) in samples, as text."""
    seconds = np.diff(spans).sum() / recording.sfreq
    return f"{seconds:.1f} s" if len(spans) == 1 else f"{len(spans)} stretches, {seconds:.0f} s"
