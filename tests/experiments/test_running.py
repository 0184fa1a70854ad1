import copy

import pytest

from vepcore.errors import InputError
from vepcore.experiments import claims, run_experiments
from vepcore.experiments.running import select
from vepcore.steps import StepCache

SIZES = {"empty-room": 2, "low-snr": 1}


def measured(results):
    return [(claim.measured, claim.details) for result in results for claim in result.claims]


@pytest.fixture(scope="module")
def alone():
    return run_experiments(SIZES, seed=3)


def test_the_number_of_jobs_changes_nothing(alone):
    shared = run_experiments(SIZES, seed=3, jobs=2)
    assert [each.claims for each in shared] == [each.claims for each in alone]
    assert (shared[1].outcome.evidence.strengths == alone[1].outcome.evidence.strengths).all()


def test_another_seed_draws_other_data(alone):
    (other,) = run_experiments({"low-snr": 1}, seed=4)
    assert (other.outcome.evidence.strengths != alone[1].outcome.evidence.strengths).all()


def test_published_figures_change_verdicts_and_no_measurement(alone, monkeypatch):
    forged = copy.deepcopy(claims.catalogue())
    for result in alone:
        for claim in result.claims:
            stated = forged[result.name]["claims"][claim.key]
            stated |= {"published": claim.measured, "agrees": {"equal": True}}
    monkeypatch.setattr(claims, "catalogue", lambda: forged)
    again = run_experiments(SIZES, seed=3)
    assert measured(again) == measured(alone)
    assert all(claim.agrees for result in again for claim in result.claims)
    assert not all(claim.agrees for result in alone for claim in result.claims)


def test_an_interrupted_run_keeps_its_tasks_and_frees_the_queue():
    cache, fractions = StepCache(), []

    def interrupt(fraction, text):
        if fraction > 0:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_experiments({"empty-room": 2}, cache=cache, progress=interrupt)
    after_one = cache.n_bytes
    run_experiments({"empty-room": 2}, cache=cache, progress=lambda f, _: fractions.append(f))
    assert cache.n_bytes == 2 * after_one > 0
    assert fractions == [0, 0.5, 1]


def test_names_and_their_released_numbers():
    assert select("4") == select("spe") == ["spikes", "low-snr", "empty-room", "over-time"]
    assert select("p300") == select("5") == ["p300"]
    assert len(select("all")) == 8
    with pytest.raises(InputError, match="Choose from lmax, angular"):
        select("6")
