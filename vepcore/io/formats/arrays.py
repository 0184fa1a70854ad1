"""Signals in a bare array, with whatever the variables beside it say about them."""

import json
import math
import re
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from vepcore.errors import InputError
from vepcore.io.channels.names import find_name, role_by_name, standard_name
from vepcore.io.channels.units import column_in
from vepcore.io.files.letter_case import find_beside
from vepcore.io.files.limits import check_channels
from vepcore.io.formats.fieldtrip import fieldtrip_structs, from_fieldtrip
from vepcore.io.formats.variables import (
    event_table_in,
    flattened,
    is_numeric,
    read_variables,
    texts_in,
)
from vepcore.io.source import Column, Source, epoch_bounds, loader, unique_names
from vepcore.io.tabular.table import as_codes
from vepcore.io.tabular.text import parse_unit, read_text, stated_rate
from vepcore.settings import ReadSettings
from vepcore.text import listed, one_line

__all__ = ["SIDE_FILES", "from_variables", "open_arrays"]

SIDE_FILES = (".yml", ".yaml", ".json")
_RATE = r"fs|sr|s_?rate|s_?freq|fsample|rate|(sampl\w*?)_?(rate|freq\w*)(_?hz)?"
_NAMES = r"(ch|chan|channel|electrode|sensor)s?_?(names?|labels?)?|clab|labels?|names"
_CODES = r"y|labels?|codes?|targets?|class(es)?|conditions?|events?|trig\w*|stim\w*|trialinfo"
_AXES = ("channels", "samples", "epochs", "codes")


def open_arrays(path: Path, settings: ReadSettings) -> Source:
    variables, format = read_variables(path), path.suffix[1:].upper()
    structs = fieldtrip_structs(variables)
    if structs and (settings.variable is None or settings.variable in structs):
        return from_fieldtrip(variables, settings.variable or structs[0], path.name)
    described, notes = _side_file(path, settings)
    source = from_variables(described | variables, path.name, format, settings)
    return replace(source, notes=(*notes, *source.notes))


def _side_file(path: Path, settings: ReadSettings) -> tuple[dict[str, Any], list[str]]:
    """The rate and the channel names in a YAML or JSON file of the same name, and a note."""
    side = find_beside(path, (path.stem + suffix for suffix in SIDE_FILES))
    if side is None or side.stat().st_size >= 2**20:
        return {}, []
    text = read_text(side, settings.encoding)[0]
    try:
        entries = dict(flattened({"": _parsed(text, side.suffix.lower())}))
    except (ValueError, RecursionError, yaml.YAMLError) as error:
        return {}, [f"{side.name} cannot be parsed and was not used: {one_line(error)}."]
    found: dict[str, Any] = {}
    for key, value in entries.items():
        if np.isscalar(value) and (rate := stated_rate(f"{key}: {value!s}")):
            found.setdefault("sampling_rate", rate)
        elif re.search(r"(sensors|channels|ch(annel)?_?names)$", key, re.I) and texts_in(value):
            found.setdefault("sensors", value)
    return found, [f"{side.name} describes the file and was read with it."] if found else []


def _parsed(text: str, suffix: str) -> Any:
    if suffix == ".json":
        return json.loads(text)
    if any(isinstance(event, yaml.AliasEvent) for event in yaml.parse(text)):
        raise ValueError("it has aliases, which can make a short file unfold without end")
    # This loader leaves every value as text, so that a channel named 1 or No keeps its name.
    return yaml.load(text, yaml.BaseLoader)


def from_variables(
    variables: dict[str, Any], name: str, format: str, settings: ReadSettings
) -> Source:
    """The chosen or the largest array as signals; vectors of its length join it as columns."""
    candidates = _candidates(variables, name)
    options = list(candidates)
    chosen = options[find_name(settings.variable, options, "variable") if settings.variable else 0]
    others = {key: value for key, value in variables.items() if key != chosen}
    array = candidates[chosen]
    alike = {key: value for key, value in candidates.items() if value.shape == array.shape}
    if array.ndim == 1 and len(alike) > 1 and settings.variable is None:
        return _one_variable_per_column(alike, variables, name, format)
    lists = [texts for value in _named(others, _NAMES) if (texts := texts_in(value))]
    lists += [t for v in others.values() if (t := texts_in(v)) and all(map(standard_name, t))]
    vectors = {
        k: np.ravel(v) for k, v in others.items() if is_numeric(v) and np.squeeze(v).ndim == 1
    }
    axes = _axes(array.shape, settings, lists, vectors, matlab=format == "MAT")
    cube = _arranged(array, axes)
    n_channels, n_codes, n_epochs, length = cube.shape
    check_channels(n_channels)
    names = next((texts for texts in lists if len(texts) == n_channels), None)
    shape = " × ".join(f"{size} {axis}" for size, axis in zip(array.shape, axes, strict=True))
    subject = "The array" if chosen == "array" else f"The variable {chosen}"
    notes = [f"{subject} was read as {shape} (`read.variable`, `read.axes`)."]
    if names is None and lists and not settings.ch_names:
        notes.append(
            f"{len(lists[0])} names are given for {n_channels} channels, so they were not used "
            f"(`read.ch_names`): {listed(lists[0], 32)}."
        )
    source = _plain_source(cube, names, others, vectors if array.ndim < 3 else {}, name, format)
    source = replace(
        source, variables=(chosen, *(o for o in options if o != chosen)), notes=tuple(notes)
    )
    if array.ndim < 3:
        short = {
            k: v for k, v in others.items() if source.n_samples not in np.shape(vectors.get(k, ()))
        }
        return replace(source, event_table=event_table_in(short, only_named=True))
    return _epoched(source, others, n_codes, n_epochs, length)


def _one_variable_per_column(
    columns: dict[str, Any], variables: dict[str, Any], name: str, format: str
) -> Source:
    keys = [key for key in variables if key in columns] or list(columns)
    check_channels(len(keys))
    others = {key: value for key, value in variables.items() if key not in columns}
    cube = np.stack([columns[key] for key in keys])[:, None, None]
    source = _plain_source(cube, [key.rpartition(".")[2] for key in keys], others, {}, name, format)
    return replace(
        source,
        event_table=event_table_in(others, only_named=True),
        notes=("Each variable of the same length was read as one column (`read.variable`).",),
    )


def _candidates(variables: dict[str, Any], name: str) -> dict[str, Any]:
    """The arrays that could be signals, largest first."""
    arrays: dict[str, Any] = {}
    for key, value in variables.items():
        cells = isinstance(value, list) and value and all(map(is_numeric, value))
        if cells and len({cell.shape for cell in value}) == 1:
            value = np.stack(value, axis=-1)
        elif cells:
            arrays |= {f"{key}{{{i}}}": cell for i, cell in enumerate(value, start=1)}
        elif isinstance(value, np.ndarray) and value.dtype.names:
            raise InputError(f"{name} holds a record array. Save it as a plain array or a CSV.")
        if is_numeric(value) and value.size > 1:
            arrays[key] = np.squeeze(value)
    if not arrays:
        raise InputError(
            f"{name} holds no array of real numbers (it has {listed(variables) or 'nothing'}). "
            "Save the signals as a numeric matrix."
        )

    def merit(key: str) -> tuple[int, bool]:
        return arrays[key].size, role_by_name(key) is None

    return {key: arrays[key] for key in sorted(arrays, key=merit, reverse=True)}


def _named(variables: dict[str, Any], pattern: str) -> list[Any]:
    leaves = ((key.rpartition(".")[2], value) for key, value in variables.items())
    return [value for leaf, value in leaves if re.fullmatch(pattern, leaf, re.IGNORECASE)]


def _scalars(variables: dict[str, Any], pattern: str) -> list[float]:
    values = map(np.asarray, _named(variables, pattern))
    return [float(value.item()) for value in values if is_numeric(value) and value.size == 1]


def _axes(
    shape: tuple[int, ...],
    settings: ReadSettings,
    lists: list[list[str]],
    vectors: dict[str, Any],
    matlab: bool,
) -> tuple[str, ...]:
    """What each axis is: as set, or as best fits the names, times and labels beside the array."""
    size = " × ".join(map(str, shape))
    if settings.axes is not None:
        axes = tuple(part.strip().lower() for part in settings.axes.split(","))
        if (
            len(set(axes) & set(_AXES)) != len(shape)
            or len(axes) != len(shape)
            or "samples" not in axes
        ):
            raise InputError(
                f"The array is {size}. Name each axis once, from {', '.join(_AXES)} (`read.axes`)."
            )
        return axes
    if len(shape) > 3:
        raise InputError(
            f"The array is {size}. Say what its axes are, as in "
            "`read.axes=channels,samples,codes,epochs`."
        )
    if len(shape) == 1:
        return ("samples",)
    usual = _AXES[: len(shape)] if matlab or len(shape) == 2 else ("epochs", "channels", "samples")
    n_names = [len(names) for names in (settings.ch_names or (), *lists)]
    n_times = [len(v) for k, v in vectors.items() if role_by_name(k.rpartition(".")[2]) == "time"]
    n_codes = [np.size(value) for value in _named(vectors, _CODES)]

    def fit(axes: tuple[str, ...]) -> tuple[int, ...]:
        of = dict(zip(axes, shape, strict=True))
        clues = (of["channels"] in n_names, of["samples"] in n_times, of.get("epochs") in n_codes)
        kept = sum(a == b for a, b in zip(axes, usual, strict=True))
        return sum(clues), of["samples"] >= of["channels"], kept

    return max(permutations(usual), key=fit)


def _arranged(array: Any, axes: tuple[str, ...]) -> Any:
    """A view of shape (n_channels, n_codes, n_epochs, n_samples)."""
    full = (*axes, *(axis for axis in _AXES if axis not in axes))
    padded = array.reshape(array.shape + (1,) * (4 - array.ndim))
    return padded.transpose([full.index(a) for a in ("channels", "codes", "epochs", "samples")])


def _plain_source(
    cube: Any,
    names: list[str] | None,
    others: dict[str, Any],
    vectors: dict[str, Any],
    name: str,
    format: str,
) -> Source:
    n_samples = math.prod(cube.shape[1:])
    beside = {k.rpartition(".")[2]: v for k, v in vectors.items() if len(v) == n_samples}
    labels = unique_names([*(names or [""] * len(cube)), *beside])
    stated = [str(np.ravel(v)[0]) for v in _named(others, r"units?") if np.size(v)]
    unit = next(filter(parse_unit, stated), "")
    columns = [column_in(label, unit) for label in labels[: len(cube)]]
    columns += [Column(label, "extra") for label in labels[len(cube) :]]
    load = loader([*cube, *beside.values()], columns)
    sfreq = next((rate for rate in _scalars(others, _RATE) if 1 <= rate <= 1e6), None)
    return Source(name, format, tuple(columns), n_samples, load, sfreq)


def _epoched(
    source: Source, others: dict[str, Any], n_codes: int, n_epochs: int, length: int
) -> Source:
    count = n_codes * n_epochs
    labels = [
        np.ravel(texts_in(v) or v) for v in _named(others, _CODES) if texts_in(v) or is_numeric(v)
    ]
    codes = next((as_codes(vector) for vector in labels if len(vector) == count), None)
    if n_codes > 1:
        codes = as_codes(np.repeat(np.arange(1, n_codes + 1), n_epochs))
    times = next(
        (np.ravel(v) for v in _named(others, r"t|times?") if is_numeric(v) and v.size == length),
        None,
    )
    starts = _scalars(others, r"[tx]min")
    sfreq = source.sfreq
    if times is not None and times[-1] > times[0]:
        step = float(times[-1] - times[0]) / (length - 1)
        per = 1e-3 if (step * sfreq > 30 if sfreq else step > 1 / 8) else 1.0
        sfreq = sfreq or float(f"{1 / (step * per):.6g}")
        if math.isclose(step * per * sfreq, 1, rel_tol=0.02):
            starts.append(float(times[0]) * per)
    return replace(
        source,
        sfreq=sfreq,
        epochs=epoch_bounds([length] * count),
        epoch_codes=None if codes is None else tuple(codes.tolist()),
        epoch_tmin=next(iter(starts), None),
    )
