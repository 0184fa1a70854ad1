from dataclasses import replace

import pytest

from vepcore.experiments import EXPERIMENTS


@pytest.fixture(autouse=True)
def _tiny(monkeypatch):
    for name in ("spikes", "low-snr", "empty-room", "over-time"):
        monkeypatch.setitem(EXPERIMENTS, name, replace(EXPERIMENTS[name], quick=1, full=2))


def test_json_has_a_verdict_per_claim_and_a_cause_only_for_failures(run):
    finished = run("reproduce", "4", "--quick", "--jobs", 1, "--seed", 2, "--json")
    payload = finished.json
    assert (payload["size"], payload["seed"]) == ("quick", 2)
    assert list(payload["experiments"]) == ["spikes", "low-snr", "empty-room", "over-time"]
    assert {claim["agrees"] for claim in payload["claims"]} == {True, False}
    assert all(claim["details"] and claim["tolerance"] for claim in payload["claims"])
    assert not any(claim["why"] for claim in payload["claims"] if claim["agrees"])
    faint = next(claim for claim in payload["claims"] if claim["key"] == "spe-0.0001")
    assert (faint["published"], faint["measured"], faint["agrees"]) == ([4] * 3, [0] * 3, False)
    assert "detection limit" in faint["why"]
    assert "over-time: 1 of 1 done" in finished.err


def test_the_table_for_people_names_the_stand_in(run):
    finished = run("reproduce", "empty-room", "--jobs", 1)
    assert finished.code == 0
    for words in ("Published", "Measured", "Rests on a simulation", "2 rooms", "of 2 published"):
        assert words in finished.out
    counted, apart = finished.out.split("Not counted as published claims")
    assert "Table 4: PCA" in apart
    assert "Table 4: PCA" not in counted


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["six"], "Choose from lmax"), (["4", "--jobs", 0], "jobs"), (["4", "--seed", -1], "seed")],
)
def test_bad_input_is_refused_in_one_line(run, arguments, words):
    assert words in run("reproduce", *arguments).refusal
