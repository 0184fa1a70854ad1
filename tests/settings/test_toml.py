from pathlib import Path

import pytest

from vepcore.errors import InputError
from vepcore.settings import Settings

CHANGED = {
    "seed": 3,
    "filter.band": [1, 30],
    "filter.notch": 0,
    "conditions.stim_event": 'Reiz "ä"',
    "conditions.window": [1, 5],
    "vep.ticks": [2, 5],
    "ica.method": "picard",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_round_trip_however_an_editor_saves_it(encoding, newline):
    settings = Settings().updated(CHANGED)
    assert (
        Settings.from_toml(settings.to_toml().replace("\n", newline).encode(encoding)) == settings
    )


def test_a_file_of_format_1_opens_whole():
    settings = Settings.load(Path(__file__).with_name("format_1.toml"))
    assert [settings.get(path) for path in ("seed", "vep.ticks", "conditions.window")] == [
        3,
        (2, 5),
        (1.0, 5.0),
    ]


def test_a_choice_may_be_written_in_capitals():
    assert Settings.from_toml("format_version = 1\nica.method = 'FastICA'").ica.method == "fastica"


def test_a_code_may_be_written_as_a_number():
    assert Settings().updated({"conditions.stim_event": 4}).conditions.stim_event == "4"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed = 1", "no format version"),
        ("", "is empty"),
        ("format_version = '1'", "without quotes"),
        ("format_version =\u00a01", "special space"),
        ("format_version = 1\n[vep]\nrule = “angular”", "line 3.*straight quotes"),
        ('format_version = 1\n[read]\nevents = "C:\\Users\\a.csv"', "single quotes"),
        ("format_version = 1\n[vep]\nfocus = True", "lower case"),
        (b"format_version = 1\n# s\xe9ance", "not UTF-8 text .at line 2"),
        pytest.param("seed = " + "[" * 5000, "endless", id="nested"),
        pytest.param("format_version = 1\nvep.tau = " + "9" * 400, "a number", id="huge"),
        pytest.param("#" * 2**23, "too large", id="large"),
        ("format_version = 99", "Upgrade vepcore"),
        ("format_version = 1\n[vep]\ntaus = 1", "no setting vep.taus. Did you mean tau"),
        ("format_version = 1\n[vep]\ntau = 0,5", "not valid TOML.*line 3"),
        ("format_version = 1\n[vep]\ntau = '0.5'", "must be a number"),
        ("format_version = 1\n[vep]\ntau = nan", "must be a number"),
        ("format_version = 1\nseed = true", "whole number"),
        ("format_version = 1\nvep = 2", "a section"),
        ("format_version = 1\n[filter]\nband = [45, 2]", "the lower first"),
        ("format_version = 1\n[filter]\nband = [2]", "list of 2"),
        ("format_version = 1\n[ica]\nmethod = 'jade'", "one of fastica"),
        ("format_version = 1\n[sweep]\nblocks = '2=x'", "such as 2=13"),
    ],
)
def test_a_bad_file_names_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        Settings.from_toml(text)


@pytest.mark.parametrize("change", [{"vep.frequency": 21}, {"conditions.stim_event": "3"}])
def test_the_p_value_of_a_search_does_not_outlive_its_question(change):
    found = Settings().updated({"vep.frequency": 17, "vep.p_search": 1e-6})
    assert found.updated({"vep.tau": 0.5}).vep.p_search == 1e-6
    assert found.updated(change).vep.p_search is None
    assert found.updated(change | {"vep.p_search": 1e-6}).vep.p_search == 1e-6
