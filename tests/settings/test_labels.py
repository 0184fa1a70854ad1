import pytest

from vepcore.settings.labels import in_page_words, split_off_controls


@pytest.mark.parametrize(
    ("named", "shown"),
    [
        ("`read.sfreq`", "“Sampling rate”"),
        ("`read.event_time=ms`", "“Onset unit: Milliseconds”"),
        ("`conditions.window=[1, 5]`", "“Window after each event: 1 to 5”"),
        ("`filter.enabled=false`", "“Filter: off”"),
        ("`a.csv` or --sfreq", "`a.csv` or --sfreq"),
    ],
)
def test_a_setting_is_named_as_its_control(named, shown):
    assert in_page_words(f"Use {named}.") == f"Use {shown}."


def test_a_notes_settings_become_badges_and_a_users_text_stays():
    note = "X (`my.array`) was read as 4 channels (`read.variable`, `read.axes`)."
    sentence = "X (`my.array`) was read as 4 channels."
    assert split_off_controls(note) == (sentence, ["Variable", "Axes"])
