import pytest

from vepcore.erp.derivations import parse_derivation
from vepcore.errors import InputError
from vepcore.io.channels.names import find_name

CHANNELS = ("Cz", "Pz", "Oz", "Fz", "M1", "M2", "EXG1")


@pytest.mark.parametrize("name", ["Cz-Pz", "M1/M2", "M1 M2", "Oz/Fz", "Cz-EXG1"])
def test_two_electrodes_are_not_cut_to_the_first(name):
    with pytest.raises(InputError, match="commas between electrodes"):
        find_name(name, CHANNELS)


def test_a_bipolar_channel_is_found_by_both_its_electrodes():
    names = ("EEG Cz-Fz", "EEG Cz-Pz", "EEG T3-REF")
    assert [find_name(name, names) for name in ("cz/fz", "Cz-Pz", "T7", "T7-Ref")] == [0, 1, 2, 2]


def test_a_derivation_is_written_with_a_minus():
    assert parse_derivation("Oz-Fz", CHANNELS).label == "Oz against Fz"
    with pytest.raises(InputError, match="write A-B"):
        parse_derivation("Oz/Fz", CHANNELS)
