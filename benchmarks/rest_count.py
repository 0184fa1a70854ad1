"""Whether a count holds on real rest when no source is added, and rises when four are."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from vepcore.arrays import FloatArray
from vepcore.io import read_recording
from vepcore.io.channels.names import standard_name
from vepcore.order import ESTIMATORS, SourceCounts
from vepcore.prepare import Segments, eigenspectrum, filter_recording
from vepcore.prepare.bad_channels import mne_outliers
from vepcore.prepare.cleaning import clean_recording
from vepcore.recording import Events, Recording
from vepcore.settings import FilterSettings
from vepcore.settings.cleaning import CleanSettings
from vepcore.simulate import signals
from vepcore.simulate.head import eeg_head

# The thresholds of `auto` were chosen on these people; the figures are reported on the others.
DEVELOPMENT = ("S001", *(f"Subject{number:02}" for number in range(6)))
# There are nine times as many minutes of 20 channels as of 64.
DRAWS = {"eegmmidb": 10, "eegmat": 1}
UNCLEANED = "auto, without cleaning"

Change = Callable[[Recording, np.random.Generator], FloatArray]


def minutes(folder: Path, development: bool) -> Iterator[Recording]:
    """Each whole minute of the chosen people's recordings."""
    for path in sorted(folder.glob("*.edf")):
        if path.name.startswith(DEVELOPMENT) != development:
            continue
        whole = read_recording(path)
        length = round(60 * whole.sfreq)
        for start, _ in Segments.of(whole).windows(length).spans:
            data = whole.data[:, start : start + length]
            yield replace(whole, data=data, spans=np.array([[0, length]]), events=Events.of())


def typical_sd(recording: Recording) -> float:
    """The RMS over channels at 2–45 Hz."""
    return float(filter_recording(recording, FilterSettings()).data.std())


def average_reference(recording: Recording, rng: np.random.Generator) -> FloatArray:
    return recording.data - recording.data.mean(axis=0)


def noisy_channel(recording: Recording, rng: np.random.Generator) -> FloatArray:
    """White or pink noise of 2 to 20 times the RMS, on any one channel."""
    n, data = recording.n_samples, recording.data.copy()
    white, pink = rng.standard_normal(n), signals.pink_noise(rng, n, recording.sfreq)
    size = 2 * 10 ** rng.uniform() * typical_sd(recording)
    data[rng.integers(len(data))] += size * (white, pink)[rng.integers(2)]
    return data


def jolt(recording: Recording, rng: np.random.Generator) -> FloatArray:
    """One second at 5 to 50 times the RMS: a step, a swing, or noise on every channel."""
    n, data = round(recording.sfreq), recording.data.copy()
    topography = rng.standard_normal((len(data), 1))
    swing = np.hanning(n) * np.sin(2 * np.pi * rng.uniform(1, 3) * np.arange(n) / n)
    shapes = (topography * np.ones(n), topography * swing, rng.standard_normal((len(data), n)))
    shape, start = shapes[rng.integers(3)], rng.integers(recording.n_samples - n)
    size = 5 * 10 ** rng.uniform() * typical_sd(recording)
    data[:, start : start + n] += size * shape / shape.std()
    return data


@cache
def dipole_fields(channels: tuple[str, ...]) -> FloatArray:
    """Of 400 dipoles in a spherical head, shape (n_channels, 400), each with an RMS of 1."""
    names = [standard_name(name) or name.split()[-1].split("-")[0] for name in channels]
    head = eeg_head("colin27_1005", tuple(names))
    fields = head.patterns(*head.random_dipoles(np.random.default_rng(1), 400))
    return np.asarray(fields / np.sqrt((fields**2).mean(axis=0)))


def four_dipoles(strength: float) -> Change:
    """Rhythms at 4–30 Hz, each with `strength` times the recording's RMS."""

    def planted(recording: Recording, rng: np.random.Generator) -> FloatArray:
        fields = rng.choice(dipole_fields(recording.channels), 4, replace=False, axis=1)
        n, sfreq = recording.n_samples, recording.sfreq
        sources = [signals.rhythm(rng, n, sfreq, hz, 1.0) for hz in rng.uniform(4, 30, 4)]
        return recording.data + strength * typical_sd(recording) * fields @ np.array(sources)

    return planted


NO_SOURCE = {"average reference": average_reference, "noisy channel": noisy_channel, "jolt": jolt}
SOURCES = {"4 dipoles": four_dipoles(1.0), "4 at half strength": four_dipoles(0.5)}
COLUMNS = [*NO_SOURCE, "halves", *SOURCES]


def counted(recording: Recording, keys: list[str]) -> tuple[dict[str, float], tuple[int, int]]:
    """Every method's count of the same cleaned samples, and the range of `auto`."""

    def counts_of(data: Recording) -> SourceCounts:
        segments = Segments.of(filter_recording(data, FilterSettings()))
        return SourceCounts(segments, eigenspectrum(segments))

    cleaned = clean_recording(recording, CleanSettings()).recording
    counts = counts_of(cleaned)
    found = {
        each.label: np.nan if each.count is None else each.count for each in counts.estimates(keys)
    }
    found[UNCLEANED] = (counts if cleaned is recording else counts_of(recording)).recommended.count
    return found, counts.recommended.range


def measure(folder: Path, keys: list[str], development: bool) -> None:
    """Print the per cent of cases in which each method's count does as it should."""
    rng = np.random.default_rng(int(development))
    passed: dict[tuple[str, str], list[bool]] = defaultdict(list)
    plain: dict[str, list[float]] = defaultdict(list)
    for recording in minutes(folder, development):
        before = counted(recording, keys)
        for label, count in before[0].items():
            plain[label].append(count)
        halves = [replace(recording, spans=half.spans) for half in Segments.of(recording).split(2)]
        pairs = [("halves", counted(halves[0], keys), counted(halves[1], keys))]
        for name, change in (NO_SOURCE | SOURCES).items():
            for _ in range(1 if change is average_reference else DRAWS[folder.name]):
                changed = replace(recording, data=change(recording, rng))
                pairs.append((name, before, counted(changed, keys)))
        for name, (first, one), (second, other) in pairs:
            least, most = (2, 6) if name in SOURCES else (-2, 2)
            for label, count in first.items():
                passed[label, name].append(least <= second[label] - count <= most)
            if name not in SOURCES:
                passed["ranges of auto overlap", name].append(
                    one[0] <= other[1] and other[0] <= one[1]
                )
    sizes = " | ".join(str(len(passed[UNCLEANED, name])) for name in COLUMNS)
    print(f"| {folder.name} | count | {' | '.join(COLUMNS)} |\n|---|{'--:|' * (len(COLUMNS) + 1)}")
    print(f"| cases | {len(plain[UNCLEANED])} | {sizes} |")
    auto, *others = (ESTIMATORS[key].label for key in keys)
    for label in (auto, "ranges of auto overlap", UNCLEANED, *others):
        rates = [
            f"{100 * np.mean(passed[label, n]):.0f}" if passed[label, n] else "" for n in COLUMNS
        ]
        span = f"{min(plain[label]):.0f}–{max(plain[label]):.0f}" if plain[label] else ""
        print(f"| {label} | {span} | {' | '.join(rates)} |")
    print()


def cleaning(folder: Path) -> None:
    """Print what the cleaning and MNE's detector take from rest, as it is and with faults added."""
    rng = np.random.default_rng(2)
    tally: dict[str, list[float]] = defaultdict(list)
    for name in DRAWS:
        for recording in (*minutes(folder / name, True), *minutes(folder / name, False)):
            plain = clean_recording(recording)
            tally["channels left out as it is"].append(len(plain.dropped))
            tally["seconds left out as it is"].append(plain.seconds_left_out)
            tally["channels that MNE's LOF flags as it is"].append(len(mne_outliers(recording)))
            noisy = replace(recording, data=noisy_channel(recording, rng))
            tally["noisy channels found"].append(len(clean_recording(noisy).dropped))
            jolted = replace(recording, data=jolt(recording, rng))
            tally["jolts found"].append(len(clean_recording(jolted).left_out))
    for what, numbers in tally.items():
        print(f"{what}: {sum(numbers):g} in {len(numbers)} minutes")
    print()
