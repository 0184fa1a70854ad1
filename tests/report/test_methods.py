from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.p300.small import oddball
from tests.report.exports import vep_analysis
from tests.transient.small import SFREQ, analysed, reversal
from vepcore import P300Analysis, Settings
from vepcore.references import cited_in
from vepcore.report.flicker import vep_findings
from vepcore.report.html import methods_text
from vepcore.report.methods import filtering
from vepcore.report.p300 import p300_findings
from vepcore.report.transient import transient_findings
from vepcore.settings import FilterSettings
from vepcore.study import Entry
from vepcore.study.analyses.erp import TransientGroup, TransientMeasures
from vepcore.study.group import Member


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        ({}, ["FastICA", "own, unpublished test", "8 trials of rest", "rotated"], ["simulated"]),
        ({"ica.method": "picard", "seed": 7}, ["Picard", "seed 7"], ["FastICA", "ICASSO"]),
        ({"vep.focus": False, "filter.enabled": False}, ["No filter"], ["rotated", "band-pass"]),
        (
            {"vep.rule": "angular", "vep.tau": 0.3, "vep.ticks": [1, 2]},
            ["came from the published angular rule", "0.30 (set by the user)", "choice, 1 and 2"],
            ["rotated", "halves"],
        ),
        ({"conditions.use_rest": False}, ["there was no rest"], ["angular"]),
        ({"vep.frequency": 19}, ["given as 19 Hz", "none was called VEP"], ["refined", "rotated"]),
        ({"ica.centrotypes": True, "stability.runs": 3}, ["3 runs", "centrotypes"], []),
    ],
)
def test_the_paragraph_follows_what_was_done(changes, said, unsaid):
    text = methods_text(vep_findings(vep_analysis(changes)))
    assert [words for words in said if words not in text] == []
    assert [words for words in unsaid if words in text] == []


@pytest.mark.parametrize(
    ("changes", "cited", "uncited"),
    [
        ({}, {"Hyvärinen", "Hotelling", "Gramfort et al."}, {"Ablin et al.", "Himberg et al."}),
        ({"ica.method": "picard"}, {"Ablin et al."}, {"Hyvärinen", "Saraiva"}),
    ],
)
def test_the_reference_list_follows_what_was_done(changes, cited, uncited):
    text = methods_text(vep_findings(vep_analysis(changes)))
    names = {work.names for work in cited_in(text)}
    assert cited <= names
    assert not uncited & names


@pytest.mark.parametrize(
    ("band", "sfreq", "words"),
    [
        ((2, 45), 250, "from 2 to 45 Hz and notched at 50 Hz with"),
        ((1, 20), 250, "from 1 to 20 Hz with"),
        ((0, 45), 80, "low-passed at 36 Hz with"),
    ],
)
def test_the_filter_is_the_one_applied_not_the_one_asked_for(band, sfreq, words):
    assert words in filtering(FilterSettings(band=band), sfreq)


def test_a_p300_says_who_chose_and_where_it_leaves_the_published_measure():
    analysis = P300Analysis(oddball(), Settings().updated({"p300.target": "T"}))
    proposed = methods_text(p300_findings(analysis))
    assert "this one is vepcore's own" in proposed
    assert "ICLabel could not be run" in proposed
    assert "on the mean of Cz, Pz and POz, where the published" in proposed
    paper = analysis.updated({"p300.peak.measure": "paper"})
    assert "over them, as published" in methods_text(p300_findings(paper))
    own = paper.updated({"p300.keep": [1, 2, 3, 4], "p300.peak.window": [0.3, 0.5]})
    text = methods_text(p300_findings(own))
    assert "The user made this choice" in text
    assert "from 300 to 500 ms" in text
    assert "as published" not in text


def test_a_transient_vep_states_its_notch_in_the_first_of_several_paragraphs():
    recording = reversal()
    recording.data[3] += 2e-5 * np.sin(2 * np.pi * 60 * np.arange(recording.n_samples) / SFREQ)
    data, measures, sources, _ = methods_text(transient_findings(analysed(recording))).split("\n\n")
    assert "notched at 60 Hz" in data
    assert measures.startswith("A response was tested")
    assert sources.startswith("The evoked sources")
    assert "each recording's mains" in filtering(FilterSettings(band=(1, 100)), None)


@pytest.mark.parametrize(("delays", "words"), [((12, 12), "12 ms after"), ((0, 8), "0 to 8 ms")])
def test_a_study_states_its_trigger_delays(delays, words):
    entry = Entry(Path("data"), ("a.fif",), "1", "1", "all", None, ("erp",))
    entries = [replace(entry, settings=Settings().updated({"erp.delay": ms})) for ms in delays]
    group = TransientGroup([Member({}, each, TransientMeasures()) for each in entries])
    assert f"taken to appear {words}" in " ".join(group.methods())
