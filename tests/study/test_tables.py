from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vepcore.plots.study import counts_figure, response_figure
from vepcore.study import Entry, Outcome, StudyResults, study_tables
from vepcore.study.analyses.count import CountMeasures, MethodCount
from vepcore.study.analyses.p300 import P300Measures, StrategyMeasures
from vepcore.study.analyses.vep_blocks import BlockMeasures, VepMeasures
from vepcore.study.summary import study_cautions


def outcome(subject, session="1", group="all", **measures):
    return Outcome(Entry(Path(), ("a.fif",), subject, session, group), "done", **measures)


def vep(amplitudes, alpha=None, unit="µV"):
    blocks = [
        BlockMeasures(flicker_hz=hz, n_vep=int(rms > 0), snr=1 + rms, amplitude=rms)
        for hz, rms in amplitudes.items()
    ]
    return VepMeasures(unit=unit, alpha_frequency=alpha, blocks=tuple(blocks))


def tables(*outcomes):
    return study_tables(StudyResults("T", outcomes))


def headline(name, *outcomes):
    return StudyResults("T", outcomes).groups[name].headline()


SWEEPS = [
    outcome("A", "1", vep=vep({8.0: 1, 12.0: 2}, alpha=8)),
    outcome("A", "2", vep=vep({8.02: 3, 12.0: 6})),
    outcome("B", vep=vep({7.99: 0, 12.0: 8, 12.3: 1}, alpha=12)),
]


@given(st.permutations(SWEEPS))
def test_every_subject_counts_once_at_frequencies_that_nearly_agree(outcomes):
    means = tables(*outcomes)["vep_frequencies"]
    assert means["flicker_hz"].tolist() == [8, 12, 12.3]
    assert means["amplitude_mean"].tolist() == [1, 6, 1]
    assert means["amplitude_sem"][:2].tolist() == pytest.approx([1, 2])
    assert means["n_subjects"].tolist() == [2, 2, 1]
    assert means["n_responding"].tolist() == [1, 2, 1]


def test_curves_meet_at_each_subjects_own_alpha():
    found = tables(*SWEEPS)
    means = found["vep_alpha"].set_index("times_alpha")
    assert means.loc[1.0, ["n_subjects", "amplitude_mean"]].tolist() == [2, (1 + 8) / 2]
    assert means.loc[1.25, ["n_subjects", "amplitude_mean"]].tolist() == [1, 1.5]
    assert headline("vep", *SWEEPS).endswith(
        "6 of 7 flicker blocks; its mean amplitude is highest at 12 Hz."
    )


def test_units_are_not_pooled():
    found = tables(outcome("A", vep=vep({8: 1})), outcome("B", vep=vep({8: 90}, unit="fT")))
    assert sorted(found["vep_frequencies"]["amplitude_mean"]) == [1, 90]


def test_a_search_that_found_nothing_and_copied_data_are_pointed_out():
    nothing = replace(outcome("A", vep=vep({None: 0})), keys=("k",))
    results = StudyResults("T", (nothing, replace(nothing, entry=outcome("B").entry)))
    assert results.groups["vep"].headline() == "A VEP is found in 0 of 2 flicker blocks."
    same, unknown = study_cautions(results)
    assert "same data: Subject A" in same
    assert "leave out 2 blocks" in unknown


def test_names_that_differ_only_in_spelling_are_pointed_out():
    results = StudyResults(
        "T", (outcome("1", group="ctl"), outcome("01", group="Ctl."), outcome("10"))
    )
    subjects, groups = study_cautions(results)
    assert "subjects '1' and '01' count as different" in subjects
    assert "groups 'ctl' and 'Ctl.'" in groups


def test_counts_are_summarised_by_group_and_names_stay_text_in_figures():
    def counted(name, group, auto, spe):
        methods = (MethodCount("auto", "Auto", auto), MethodCount("spe", "SPE", spe, "Why."))
        return outcome(name, group=group, count=CountMeasures(methods=methods), vep=vep({8: 1}))

    found = tables(
        counted("<b>", "<i>", 3, None), counted("B", "<i>", 6, 4), counted("C", "y", 9, 1)
    )
    rows = found["count_methods"][["n_recordings", "median", "caveat"]].to_numpy().tolist()
    assert rows[:3] == [[2, 4.5, ""], [1, 4, "2 of 2: Why."], [1, 9, ""]]
    for figure in (
        counts_figure(found["counts"], found["count_methods"]),
        response_figure(found["vep_blocks"], found["vep_frequencies"], "flicker_hz"),
    ):
        assert "&lt;i&gt;" in [trace.name for trace in figure.data]
        assert figure.data[0].text[0] == "Subject &lt;b&gt;, session 1"


def test_p300_tables_keep_strategies_groups_and_units_apart():
    def session(subject, number, group, latency, unit="µV"):
        both = (
            StrategyMeasures(name, 4, 5, 300, latency + shift, unit, after=(0, latency))
            for name, shift in (("remove", 0), ("keep", 10))
        )
        measures = P300Measures(times=(0, 1), before=(0, 1), strategies=tuple(both))
        return outcome(subject, number, group, p300=measures)

    sessions = [("A", "1", "x", 310), ("A", "2", "x", 330), ("B", "1", "x", 350)]
    sessions += [("C", "1", "y", 400), ("D", "1", "y", 500, "a.u.")]
    outcomes = [session(*each) for each in sessions]
    found = tables(*outcomes)
    groups = found["p300_groups"].set_index(["strategy", "group"])["latency_after_ms"]
    assert groups["remove"].to_dict() == {"x": 335, "y (a.u.)": 500, "y (µV)": 400}
    assert groups["keep", "x"] == 345
    waves = found["p300_grand_averages"].query("group == 'x' and session == '1' and time_ms > 0")
    assert waves["target_after_uv"].tolist() == [330, 330]
    assert "from 0.0 to 14.1 ms under “keep”" in headline("p300", *outcomes)
