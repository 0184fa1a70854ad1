"""The frequency tagging part of the flicker pages."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from vepcore.dashboard.shell import widgets
from vepcore.dashboard.shell.display import chart, download_button, plain
from vepcore.dashboard.shell.tables import show_table
from vepcore.plots.tagging import CURVES, tag_maps, tag_spectrum
from vepcore.report.spreadsheet import csv_bytes
from vepcore.vep.tagging.measuring import RECORDED, VEP_ONLY, Tagging
from vepcore.vep.tagging.result_tables import channel_table, harmonic_table, sum_table
from vepcore.vep.tagging.summary import spectrum_sentence

__all__ = ["tagging_controls", "tagging_view"]

_MOST_ROWS = 8


def tagging_controls(channels: tuple[str, ...]) -> None:
    """Shown before anything is measured, so that a setting which fails can be undone."""
    with st.expander(
        "Frequency tagging: region of interest and noise bins", icon=":material/tune:"
    ):
        widgets.several("vep.tagging.roi", channels)
        names = ("average", "neighbours", "skipped", "intermodulation")
        widgets.row(*(f"vep.tagging.{name}" for name in names))


def tagging_view(conditions: Mapping[str, Tagging]) -> None:
    """The sums of all conditions, and one condition's spectrum, maps and harmonics."""
    if not conditions:
        return
    st.markdown("##### Frequency tagging", anchors=False)
    if tagged := any(tagging.tags for tagging in conditions.values()):
        sums = sum_table(conditions)
        st.markdown(f"**{sums.title}**")
        show_table(sums, most_rows=_MOST_ROWS)
    _detail(conditions)
    if tagged:
        label = "Every channel and harmonic (CSV)"
        download_button(label, partial(_csv, conditions), "vep_tagging.csv")


def _detail(conditions: Mapping[str, Tagging]) -> None:
    places, name = st.columns(4 if len(conditions) > 1 else 3), next(iter(conditions))
    if len(conditions) > 1:
        name = places.pop(0).selectbox("Condition", list(conditions), key="tagging condition")
    tagging = conditions[name]
    curve = places[0].selectbox("Show", list(CURVES), 0, CURVES.__getitem__, key="tagging curve")
    where = ["Region of interest", *tagging.channels]
    channel = where.index(places[1].selectbox("At", where, key="tagging channel")) - 1
    sources = {"As recorded": tagging.recorded}
    for tag, spectra in tagging.vep_only.items():
        of_tag = f" of {tagging.tags[tag]:.2f} Hz" if len(tagging.tags) > 1 else " alone"
        sources[f"VEP components{of_tag}"] = spectra
    spectra = sources[places[2].selectbox("Data", list(sources), key="tagging data")]
    data = RECORDED if spectra is tagging.recorded else VEP_ONLY
    chart(tag_spectrum(tagging, spectra, curve, channel), "tag_spectrum")
    st.caption(plain(spectrum_sentence(tagging)))
    if not tagging.tags:
        return
    maps, table = tag_maps(tagging, data), harmonic_table(tagging, data, channel)
    left, right = st.columns([5, 2], gap="medium") if maps else (st.container(), st.container())
    with left:
        st.markdown(f"**{plain(table.title)}**")
        show_table(table, most_rows=_MOST_ROWS)
    if maps:
        with right:
            chart(maps, "tag_maps", "Amplitude above noise, and its peak")


def _csv(conditions: Mapping[str, Tagging]) -> bytes:
    return csv_bytes(channel_table(conditions).frame())
