"""The tidy table and contrasts, on results whose every value is known."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.released.release import RELEASE
from tests.report.exports import words_of
from vepcore.errors import InputError
from vepcore.study import Contrast, Entry, Outcome, StudyResults, load_results, parse_study
from vepcore.study.analyses.erp import MapMeasures, PeakMeasures, TransientMeasures, WaveMeasures
from vepcore.study.maps import Sensors, grand_maps
from vepcore.study.results import parse_results
from vepcore.study.summary import study_cautions, study_files

TIMES = np.arange(40) / 200
SENSORS = Sensors(("Oz", "Cz", "T7"), ((0, -0.1, 0.02), (0, 0, 0.12), (-0.08, 0, 0.02)))


def outcome(number, group, session="1"):
    """The P100 of faces is 2 µV larger, give or take, and the patients' is 20 ms late."""
    latency = 100 + number + (20 if group == "patients" else 0)
    sizes = {"<i>house": 5.0 + number, "face": 7.0 + number + 0.1 * (-1) ** number}
    shape = np.exp(-(((1000 * TIMES - latency) / 20) ** 2))
    noise = np.random.default_rng(number).normal(0, 0.05, (2, len(TIMES)))
    measures = TransientMeasures(
        unit="µV",
        main="P100",
        peaks=tuple(
            PeakMeasures(condition, "Oz", "Fz", name, True, latency + lag, None, sign * size)
            for condition, size in sizes.items()
            for name, lag, sign in (("N75", -25.0, -1), ("P100", 0.0, 1))
        ),
        times=tuple(TIMES.tolist()),
        waves=tuple(
            WaveMeasures(condition, "Oz", "Fz", tuple((size * shape + own).tolist()))
            for (condition, size), own in zip(sizes.items(), noise, strict=True)
        ),
        sensors=SENSORS,
        maps=(MapMeasures("face", "P100", (1.0, 0.0, 0.5)),),
    )
    entry = Entry(Path("/data"), (f"{number}.fif",), str(number), session, group, None, ("erp",))
    return Outcome.of(entry, {"erp": measures}, "done", (), ())


@pytest.fixture
def results():
    outcomes = [outcome(number, "controls" if number < 4 else "patients") for number in range(8)]
    return StudyResults("Faces", tuple(outcomes))


def test_conditions_are_compared_within_subjects_each_of_whom_counts_once(results):
    results = replace(results, outcomes=(*results.outcomes, outcome(0, "controls", "2")))
    comparison = results.compare(Contrast(condition=("Face", "<i>house")))
    (row,) = comparison.table.rows
    assert (row["response"], row["measure"], row["n_first"]) == ("P100", "amplitude", 8)
    assert row["difference"] == pytest.approx(2)
    assert row["d"] == pytest.approx(2 / np.std([0.1, -0.1] * 4, ddof=1))
    assert row["p_value"] == 2 / 256
    assert comparison.headline.startswith("Amplitude, face minus <i>house: 2 µV (95 % interval")


def test_groups_are_compared_in_every_condition_with_holms_adjustment(results):
    table = results.compare(Contrast(group=("patients", "controls"), measure="latency_ms")).table
    assert [row["condition"] for row in table.rows] == ["<i>house", "face"]
    for row in table.rows:
        assert (row["difference"], row["unit"]) == (24, "ms")
        assert (row["p_value"], row["p_holm"]) == pytest.approx((2 / 70, 4 / 70))


@pytest.mark.parametrize(
    ("contrast", "message"),
    [
        (Contrast(condition=("face", "car")), "no condition 'car' .* Choose from <i>house, face"),
        (Contrast(condition=("face",)), "two different names"),
        (Contrast(condition=("face", "<i>house"), measure="snr"), "Choose from amplitude, lat"),
        (Contrast(group=("patients", "controls"), channel="Pz"), "no channel 'Pz'"),
    ],
)
def test_a_contrast_that_cannot_be_made_says_why_and_stops_nothing(results, contrast, message):
    with pytest.raises(InputError, match=message):
        results.compare(contrast)
    results = replace(results, contrasts=(contrast,))
    assert study_cautions(results)[0].startswith("Contrast 1 is left out.")


def test_contrasts_go_from_the_study_file_to_the_tables_the_report_and_the_results(results):
    contrast = Contrast(condition=("face", "<i>house"), group=("all",), analysis="erp")
    text = f'format_version = 1\nanalyses = "erp"\nrecordings = "a.fif"\n{contrast.to_toml()}'
    assert parse_study(text, Path("/data")).contrasts == (contrast,)
    results = replace(results, contrasts=(replace(contrast, group=()),))
    files = dict(study_files(results))
    assert parse_results(files["study-results.json"], Path("/data")) == results
    assert pd.read_csv(io.BytesIO(files["contrasts.csv"]))["p_value"].tolist() == [2 / 256]
    tidy = pd.read_csv(io.BytesIO(files["measures.csv"]))
    assert len(tidy) == 8 * 2 * 2
    chosen = tidy.query("subject == 5 and condition == 'face' and response == 'P100'")
    assert chosen[["amplitude", "latency_ms"]].to_numpy().tolist() == [[11.9, 125]]
    words = words_of(files["report.html"])
    for expected in ("face minus <i>house", "cluster p = 0.0078", "Holm", "Grand-average maps"):
        assert expected in words
    listed = words.rpartition("References")[2]
    assert "Maris, E., & Oostenveld, R. (2007). Nonparametric statistical testing" in listed
    assert "Saraiva" not in listed
    assert b"<i>house" not in files["report.html"]


def test_results_of_the_first_release_give_the_tidy_table_and_a_contrast():
    results = load_results(RELEASE / "study/study-results")
    sessions = pd.read_csv(RELEASE / "study/study-results/p300_sessions.csv")
    kept = sessions[sessions["strategy"] == "keep"].groupby("session")["amplitude_after_uv"].mean()
    comparison = results.compare(Contrast(session=("2", "1"), data="keep"))
    assert comparison.cells[0].result.difference == pytest.approx(kept[2] - kept[1])
    assert "no permutation p can be under 0.5" in next(comparison.cautions())


def test_a_grand_map_counts_each_subject_once_and_matches_channels_by_name():
    turned = Sensors(SENSORS.channels[::-1], SENSORS.positions[::-1])

    def drawn(*maps):
        placed = [
            ({"group": "all", "subject": subject, "recording": number}, "P100", sensors, values)
            for number, (subject, sensors, values) in enumerate(maps)
        ]
        return next(grand_maps(placed, "maps", "Maps")).figure.data[0].z

    found = drawn(("1", SENSORS, (2, 0, 0)), ("1", SENSORS, (6, 0, 0)), ("2", turned, (2, 1, 0)))
    np.testing.assert_allclose(found, drawn(("1", SENSORS, (2, 0.5, 1))), atol=1e-6)
