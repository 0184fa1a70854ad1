import json

import pytest
import typer
from typer.testing import CliRunner

from vepcore.cli import command_line
from vepcore.cli.options import command, flags
from vepcore.cli.output import Output
from vepcore.errors import InputError
from vepcore.settings import Settings
from vepcore.settings.catalogue import settings_under


def invoke(function, *arguments):
    app = typer.Typer()
    app.command()(function)
    result = CliRunner().invoke(app, [*arguments, "--json"], catch_exceptions=False)
    return json.loads(result.stdout)


def changes(paths, typed):
    @command(flags(*paths))
    def show(settings: Settings) -> Output:
        return Output(settings.changes(), [])

    return invoke(show, *typed.split())


@pytest.mark.parametrize(
    ("path", "typed", "expected"),
    [
        ("read", "", {}),
        ("read", "--sfreq 250 --seed 4", {"read.sfreq": 250, "seed": 4}),
        ("read", "--bads Cz,,Pz", {"read.bads": ["Cz", "Pz"]}),
        ("read", "--marker-mask 0xFF", {"read.marker_mask": 255}),
        ("read", "--keep-bad-spans", {"read.keep_bad_spans": True}),
        ("filter", "--no-filter", {"filter.enabled": False}),
        ("p300", "--band 1 30", {"p300.filter.band": [1, 30]}),
        ("p300", "--no-baseline --reject 0", {"p300.baseline": False, "p300.reject_ratio": 0}),
        ("ica", "--runs 5", {"ica.centrotypes": True, "stability.runs": 5}),
        ("ica", "--runs 1 --set ica.centrotypes=true", {}),
        ("vep.tau", "--set vep.tau=0.1 --tau 0.2", {"vep.tau": 0.2}),
        ("count", "--set count.whiten=true", {"count.whiten": True}),
    ],
)
def test_flags_set_their_settings(path, typed, expected):
    assert changes([path], typed) == expected


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("--band 1 30 --no-filter", "--band and --no-filter contradict"),
        ("--runs 0", "runs cannot be 0"),
        ("--method jade", "--method cannot be 'jade'. It must be one of fastica, infomax, picard"),
        ("--marker-mask low", "^--marker-mask low is no number"),
    ],
)
def test_a_bad_flag_is_refused(typed, message):
    with pytest.raises(InputError, match=message):
        changes(["read", "filter", "ica"], typed)


def test_a_mistyped_path_is_no_empty_group():
    with pytest.raises(KeyError, match="pea"):
        flags("p300.pea")


def test_every_reading_setting_has_a_flag():
    assert [each.path for each in settings_under("read") if not each.flag] == []


def test_no_command_has_a_flag_twice():
    for name, each in typer.main.get_command(command_line()).commands.items():
        names = [flag for parameter in each.params for flag in parameter.opts]
        assert len(names) == len(set(names)), name


@pytest.mark.parametrize(
    ("named", "typed"),
    [
        ("`read.sfreq`", "--sfreq"),
        ("`read.markers=none`", "--markers none"),
        ("`read.lock_to=S 1`", "--lock-to 'S 1'"),
        ('`read.bads=["Cz", "Pz"]`', "--bads Cz,Pz"),
        ("`conditions.window=[1, 5]`", "--window 1 5"),
        ("`filter.enabled=false`", "--no-filter"),
        ("`filter.enabled=true`", "--set filter.enabled=true"),
        ("`p300.peak.window`", "--set p300.peak.window=…"),
        ("`p300.peak.window=[0.1, 0.4]`", "--set p300.peak.window='[0.1, 0.4]'"),
        ("`read.me` or read.sfreq", "`read.me` or read.sfreq"),
    ],
)
def test_notes_and_errors_name_the_commands_own_flag(named, typed):
    @command(flags("read", "filter", "conditions"))
    def say(settings: Settings) -> Output:
        if settings.seed:
            raise InputError(f"Use {named}.")
        return Output({"notes": [f"Use {named}."]}, [])

    assert invoke(say) == {"notes": [f"Use {typed}."]}
    with pytest.raises(InputError) as refusal:
        invoke(say, "--seed", "1")
    assert str(refusal.value) == f"Use {typed}."


def test_a_command_without_settings_names_the_key_of_a_file():
    @command()
    def say() -> Output:
        return Output({"notes": ["Give `read.sfreq`, or `read.markers=none`."]}, [])

    assert invoke(say) == {"notes": ["Give read.sfreq, or read.markers = none."]}
