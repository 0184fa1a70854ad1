import pytest

from tests.design.test_timing import marked, train
from vepcore.design.choices import oddball_changes, transient_changes
from vepcore.design.editing import edited, kept, read_frequencies, read_window
from vepcore.design.stated import stated_design
from vepcore.errors import InputError
from vepcore.settings import Settings

TRIALS = marked(*((5 * n, str(1 + n % 3)) for n in range(12)))
TABLE = """format_version = 1
[[design.table]]
code = 1
role = "Rest"
[[design.table]]
code = "2"
name = "left"
frequencies = [13, 20]
window = [1, 4]
"""


def rows(settings, recording=TRIALS):
    found = stated_design(recording, settings).conditions
    return [(c.code, c.name, c.role, c.frequencies, c.window) for c in found]


def test_the_table_wins_over_the_proposal_and_the_flags_over_the_table():
    settings = Settings.from_toml(TABLE)
    assert Settings.from_toml(settings.to_toml()) == settings
    assert Settings().updated(settings.changes()) == settings
    assert rows(settings) == [
        ("1", "", "rest", (), (0.8, 5)),
        ("2", "left", "flicker", (13, 20), (1, 4)),
        ("3", "", "flicker", (), (0.8, 5)),
    ]
    flags = settings.updated({"sweep.blocks": "2=15", "conditions.window": [0, 2]})
    assert rows(flags)[1] == ("2", "left", "flicker", (15,), (0, 2))


def test_codes_are_pooled_and_a_missing_one_is_noted():
    table = [{"code": "2,3", "frequencies": [9]}, {"code": "7", "role": "rest"}]
    design = stated_design(TRIALS, Settings().updated({"design.table": table}))
    assert [(c.code, c.n_events) for c in design.conditions] == [("1", 4), ("2,3", 8)]
    assert "'7', which this recording does not have" in design.notes[0]


def test_the_table_names_targets_and_slow_stimuli():
    def design(*roles):
        table = [{"code": n, "role": role} for n, role in enumerate(roles, start=1)]
        return stated_design(TRIALS, Settings().updated({"design.table": table}))

    oddball = design("nontarget", "nontarget", "target")
    assert oddball_changes(oddball) == {"p300.target": "3", "p300.nontarget": "1,2"}
    assert transient_changes(design("transient", "ignore", "transient")) == {
        "erp.events": ["1", "3"]
    }


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"role": "rest"}, "an event code"),
        ({"code": 1, "role": "flash"}, "one of flicker, rest"),
        ({"code": 1, "frequencies": 13}, "a list in square brackets"),
        ({"code": 1, "frequencies": [0]}, "frequencies of code 1"),
        ({"code": 1, "frequency": 13}, "Did you mean frequencies"),
        ({"code": 1, "window": [5, 1]}, "the earlier first"),
    ],
)
def test_a_bad_row_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        Settings().updated({"design.table": [row]})


def test_an_edit_keeps_what_the_flags_said_and_shows():
    settings = Settings().updated({"sweep.blocks": "2=13", "conditions.window": [1, 4]})
    design = stated_design(TRIALS, settings)
    edits = {1: {"frequencies": (14.0,)}, 0: {"role": "rest", "window": (0.0, 3.0)}}
    changed = settings.updated(edited(TRIALS, settings, design, edits))
    assert [row[2:] for row in rows(changed)] == [
        ("rest", (), (0, 3)),
        ("flicker", (14,), (1, 4)),
        ("flicker", (), (1, 4)),
    ]
    assert rows(Settings().updated(kept(stated_design(TRIALS, changed)))) == rows(changed)


def test_one_rate_of_a_flash_code_is_edited_alone():
    recording, settings = marked(*train(1, 10, 5), *train(10, 20, 5)), Settings()
    for edit in ({"name": "fast"}, {"role": "ignore"}):
        design = stated_design(recording, settings)
        settings = settings.updated(edited(recording, settings, design, {1: edit}))
    assert [row[1:3] for row in rows(settings, recording)] == [("", "flicker"), ("fast", "ignore")]


def test_what_people_type_in_a_cell():
    typed = ["15", "7,5 Hz", "15; 20", "15, 20", " ", None]
    assert list(map(read_frequencies, typed)) == [(15,), (7.5,), (15, 20), (15, 20), None, None]
    assert {read_window(t) for t in ("1 to 5", "1-5", "1 – 5 s", "1; 5", "1, 5")} == {(1, 5)}
    assert read_window("−0.5 to 2") == (-0.5, 2)
    for read, text in ((read_frequencies, "15,20"), (read_frequencies, "a"), (read_window, "1")):
        with pytest.raises(InputError, match="Write"):
            read(text)
