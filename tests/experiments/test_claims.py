import math

import pytest

from vepcore.experiments import EXPERIMENTS, Result, tally
from vepcore.experiments.claims import Tolerance, catalogue, in_words, judge
from vepcore.experiments.experiment import Finding, Outcome, commonest, derived_seed
from vepcore.references import cited_in


@pytest.mark.parametrize(
    ("rule", "published", "agreeing", "differing"),
    [
        ({"within": 0.1}, 0.6, 0.7, 0.71),
        ({"within": 4}, [23, 14], [19, 18], [19, 19]),
        ({"within": 4}, [5, 5], [5, 5], [5]),
        ({"factor": 2}, [10, 100], [5, 200], [4.9, 100]),
        ({"at_least": 1}, "some", [1, 9], [0.9, 9]),
        ({"at_most": 50}, "under half", [50, 0], [50, 51]),
        ({"same_way": 5}, [30, 20], [100, 95], [100, 96]),
        ({"same_way": 5}, [20, 30], [0, 1], [0, 0]),
        ({"same_way": 5}, [20, 30], [10, 11], [11, 10]),
        ({"equal": True}, [4, 4], [4, 4], [4, 3]),
        ({"equal": True}, "C₃", "C₃", "C₂"),
    ],
)
def test_a_tolerance_ends_where_it_says(rule, published, agreeing, differing):
    assert Tolerance(**rule).holds(published, agreeing) is True
    assert Tolerance(**rule).holds(published, differing) is False


@pytest.mark.parametrize("rule", ["within", "factor", "at_least", "at_most"])
def test_nothing_measured_never_agrees(rule):
    assert not Tolerance(**{rule: 2}).holds(1, math.nan)


def test_every_experiment_has_claims_with_one_tolerance_each():
    assert list(catalogue()) == list(EXPERIMENTS)
    assert {entry["paper"] for entry in catalogue().values()} == {1, 2, 3, 4, 5}
    for entry in catalogue().values():
        assert len(cited_in(entry["source"])) == 1
        for claim in entry["claims"].values():
            assert len(claim["agrees"]) == 1
            assert claim.get("kind") in (None, "ours", "built-in")
            assert Tolerance(**claim["agrees"]).describe()


def test_rows_say_when_they_rest_on_a_stand_in():
    def first(name):
        return judge(name, dict.fromkeys(catalogue()[name]["claims"], Finding([1, 2], "")))[0]

    for name, place in (("lmax", "Jena"), ("angular", "Jena"), ("empty-room", "Pittsburgh")):
        assert first(name).stand_in
        assert f"Rests on a simulation in place of the {place}" in first(name).basis
    assert not first("penalties").stand_in


def test_a_cause_goes_only_with_a_failure_and_our_own_rows_do_not_count():
    found = Finding([20, 17, 10, 7], "Seen.", "Because.")
    findings = {"values": found, "recoverable": found, "stable": Finding(10, "Seen.", "Because.")}
    result = Result("spikes", Outcome(findings, ""), judge("spikes", findings))
    assert [(each.agrees, each.notes) for each in result.counted] == [
        (True, "Seen."),
        (False, "Seen. Cause: Because."),
    ]
    assert [each.notes for each in result.apart] == ["Tests vepcore's own method. Seen."]
    assert tally([result]) == (
        "1 of 2 published claims agree with what is measured here; 1 more row tests vepcore or "
        "the simulation."
    )
    assert result.title == "The 300 × 6000 demonstration (Yao et al., 2018)"


def test_values_in_words():
    assert in_words([3.104, 6927.24], "µV") == "3.1, 6927.2 µV"
    assert in_words("under 50 %", "%") == "under 50 %"
    assert in_words(math.nan) == "none"


def test_the_commonest_count_does_not_depend_on_order():
    assert commonest([3, 2, 3, 2, 9]) == commonest([2, 9, 3, 3, 2]) == 2


def test_neighbouring_seeds_share_no_draw():
    assert len({derived_seed(seed, index) for seed in range(5) for index in range(5)}) == 25
