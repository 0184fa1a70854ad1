from dataclasses import replace

import numpy as np
import pytest

from tests.p300.small import oddball
from tests.p300.test_analysis import SETTINGS
from vepcore.ica.labels import CLASSES, Labels
from vepcore.p300 import P300Analysis
from vepcore.p300.proposals import Evidence, _to_keep, propose


@pytest.fixture(scope="module")
def analysis():
    return P300Analysis(oddball(), SETTINGS)


def proposals_if(analysis, classes):
    """The proposals if ICLabel were sure of these classes, by component, and of brain elsewhere."""
    chances = np.eye(7)[[CLASSES.index(classes.get(index, "brain")) for index in range(4)]]
    profiles = replace(analysis.profiles, labels=Labels(chances, whole_head=True))
    fit = analysis.components.decomposition
    return propose(analysis.filtered.data, analysis.epochs, analysis.site, fit, profiles)


def test_the_shares_of_the_p300_add_up_to_one(analysis):
    evidence = analysis.proposals.evidence
    assert evidence.shares.sum() == pytest.approx(1)
    assert evidence.stretch[0] < 0.38 < evidence.stretch[1]


def test_muscle_in_the_p300s_component_does_not_cost_the_p300(analysis):
    (p300,) = analysis.kept
    other = (p300 + 1) % 4
    proposals = proposals_if(analysis, {p300: "muscle", other: "heart"})
    assert (proposals.remove.chosen, proposals.keep.chosen) == ((other,), (p300,))
    assert "Spared" in proposals.remove.reasons[p300]


def test_blinks_locked_to_the_target_are_not_taken_for_a_p300(analysis):
    (locked,) = analysis.kept
    proposals = proposals_if(analysis, {locked: "eye"})
    assert proposals.remove.chosen == (locked,)
    assert locked not in proposals.keep.chosen


def test_never_is_everything_removed(analysis):
    proposals = proposals_if(analysis, dict.fromkeys(range(4), "eye"))
    assert proposals.remove.chosen == ()
    assert "choose by eye" in proposals.remove.notes[0]


def test_a_component_left_out_as_an_artifact_is_given_the_reason(analysis):
    other = (analysis.kept[0] + 1) % 4
    reason = proposals_if(analysis, {other: "heart"}).keep.reasons[other]
    assert reason.endswith("artifact. ICLabel gives 100% to artifacts, mostly heart.")


def test_on_few_channels_iclabel_cannot_cost_the_main_carrier(analysis):
    (main,) = analysis.kept
    unsure = Labels(np.eye(7)[[CLASSES.index("eye")] * 4], whole_head=False)
    facts = (analysis.components.decomposition, replace(analysis.profiles, labels=unsure))
    proposals = propose(analysis.filtered.data, analysis.epochs, analysis.site, *facts)
    assert proposals.keep.chosen == (main,)
    assert main not in proposals.remove.chosen


@pytest.mark.parametrize(
    ("least", "chosen"), [(0, (1,)), (0.7, (0, 1, 3, 4)), (1, (0, 1, 2, 3, 4))]
)
def test_a_p300_spread_over_many_components_is_gathered_artifacts_last(least, chosen):
    shares = np.array([0.18, 0.3, 0.25, 0.17, 0.15, -0.05])
    evidence = Evidence((0.3, 0.4), shares, np.ones(6), np.column_stack([shares, shares]))
    assert _to_keep(evidence, {2: "Bursts"}, np.zeros(6, dtype=bool), least).chosen == chosen
