import math
from dataclasses import replace

import pytest

from vepcore.errors import InputError
from vepcore.settings import CountSettings, ReadSettings, Settings, VepSettings
from vepcore.settings.catalogue import SETTINGS, spell


@pytest.mark.parametrize(
    ("section", "name", "good", "bad", "words"),
    [
        (VepSettings(), "tau", 1, 1.01, "from 0 to 1"),
        (VepSettings(), "tau", 0, math.nan, "from 0 to 1"),
        (VepSettings(), "significance", 0.99, 1, "above 0 and below 1"),
        (CountSettings(), "lmax", 2, 1, "2 or more"),
        (CountSettings(), "epsilon", 1, 0, "above 0 and at most 1"),
        (ReadSettings(), "sfreq", None, 0, "from 1 to 1000000 Hz"),
        (ReadSettings(), "skip_start", 0, math.inf, "0 s or more"),
        (Settings(), "seed", 2**32 - 1, 2**32, "from 0 to 4294967295"),
    ],
)
def test_bounds_hold_in_the_constructor(section, name, good, bad, words):
    assert getattr(replace(section, **{name: good}), name) == good
    with pytest.raises(InputError, match=f"{name} cannot be {bad}. It must be {words}.$"):
        replace(section, **{name: bad})


def test_a_list_becomes_a_tuple_so_that_settings_can_be_keys():
    assert {ReadSettings(bads=["Cz"])} == {ReadSettings(bads=("Cz",))}


def test_a_section_used_twice_has_its_own_defaults_in_each_place():
    general, p300 = SETTINGS["filter.band"], SETTINGS["p300.filter.band"]
    assert (general.default, general.per_recording) == ((2, 45), False)
    assert (p300.default, p300.per_recording) == ((1, 20), True)


@pytest.mark.parametrize("setting", SETTINGS.values(), ids=SETTINGS)
def test_a_control_offers_only_what_the_setting_takes(setting):
    assert setting.help.endswith(".")
    for value in (setting.default, *setting.choices, *(setting.slider or ())):
        assert Settings().updated({setting.path: value}).get(setting.path) == value


def test_only_known_paths_in_backticks_are_spelled():
    message = "`my.file`: set `read.markers=a=b` or `seed`, not read.sfreq or `read`."
    spelled = spell(message, lambda setting, value: f"<{setting.label}|{value}>")
    assert (
        spelled == "`my.file`: set <Marker channel|a=b> or <Seed|None>, not read.sfreq or `read`."
    )
