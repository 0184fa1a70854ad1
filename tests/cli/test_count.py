import io

import pytest

from tests.study.small import flicker
from vepcore.io import write_fif
from vepcore.simulate.mixtures import Mixture, simulate_mixture

CRITERIA = ["aic", "mdl", "edc", "bic"]
CONTRACT = {"auto", "pca70", "pca80", "pca90", "eif", "spe", *CRITERIA}
CONTRACT |= {f"{name}_lmax" for name in CRITERIA} | {f"c{n}" for n in range(1, 6)}


def saved(folder, name, n_sources):
    mixture = Mixture(n_sources, noise=("average-referenced",), duration=12)
    write_fif(simulate_mixture(mixture), folder / name)
    return folder / name


@pytest.fixture(scope="module")
def three(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("count"), "three_raw.fif", 3)


def test_json_keeps_the_contract(run, three):
    found = run("count", three, "--json").json
    assert set(found["estimates"]) >= CONTRACT
    assert all(type(count) is int for count in found["estimates"].values())
    assert (found["rank"], found["estimates"]["auto"], found["range"]) == (63, 3, [3, 3])
    assert (found["n_standing_out"], found["n_evoked"], found["n_components"]) == (3, None, 20)
    assert 1 <= found["n_reproducible"] <= 3


def test_the_table_gives_the_answer_and_the_failures(run, three):
    out = run("count", three, "--lmax", 500).out
    assert out.startswith("3 sources stand out from the noise.")
    places = [out.index(words) for words in ("Jena Lmax paper", "AIC", "Bai and He", "C₁")]
    assert places == sorted(places)
    assert "Stuck at the rank cliff, 63 of 64" in out
    assert "Lmax is lowered from 500 to the rank, 63" in out


def test_the_slow_methods_come_on_request(run, three):
    slow = ["--mixing", "--over-time", "auto", "--icasso"]
    quick = ["--set", "stability.runs=4", "--set", "ica.n_components=4"]
    found = run("count", three, "--lmax", 5, *slow, *quick, "--json").json
    estimates = found["estimates"]
    assert all(estimates[f"{name}_mixing"] == estimates[f"{name}_lmax"] for name in CRITERIA)
    assert found["over_time"]["side_by_side"]["times"] == [1, 3, 5, 7, 9, 11]
    assert found["over_time"]["side_by_side"]["counts"].count(3) >= 5
    assert 0 <= found["icasso_range"][0] <= found["icasso_range"][1] <= 4


def test_an_empty_room_serves_as_noise(run, three, tmp_path):
    room = saved(tmp_path, "room_raw.fif", 0)
    found = run("count", three, "--noise", "measured", "--rest", room, "--no-filter", "--json").json
    assert found["estimates"]["spe_spikes"] == 3


def test_maxwell_filtered_data_show_the_papers_failure(run, recordings):
    path = recordings / "meg/sample_audvis_trunc_raw_sss.fif"
    found = run("count", path, "--picks", "mag", "--json").json
    assert {found["rank"], *(found["estimates"][name] for name in CRITERIA)} == {69}
    assert all(found["estimates"][f"{name}_lmax"] < 39 for name in CRITERIA)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--lmax", 1], "2 or more"),
        (["--noise", "measured"], "no measured noise"),
        (["--over-time", "best"], "no estimator 'best'"),
    ],
)
def test_bad_flags_are_refused(run, three, flags, words):
    assert words in run("count", three, *flags).refusal


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_narrow_encoding_spells_out_what_it_lacks(run, three, monkeypatch, encoding):
    monkeypatch.setattr("sys.stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    assert run("count", three).code == 0
    stream.flush()
    assert b"3 sources stand out" in (printed := stream.buffer.getvalue())
    assert b" C1 " in printed


def test_a_block_is_chosen_as_in_a_study(run, tmp_path):
    file = write_fif(flicker(), tmp_path / "a_raw.fif")
    assert "at 12.0" in run("count", file, "--freq", 12).out
    assert "at 12.0" in run("ica", file, "--freq", 12).out
    notes = run("count", file, "--set", "sweep.blocks=1=8", "--json").json["notes"]
    assert "--stim-event 1," in notes[-1]
