"""`vepcore simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from vepcore.cli.export import Overwrite
from vepcore.cli.options import command, parse_assignments
from vepcore.cli.output import Output
from vepcore.cli.study import simulated_study
from vepcore.report.outputs import Outputs
from vepcore.resources import read_bundled
from vepcore.settings.checks import require
from vepcore.tables import Table

_NAMES = ", ".join([*read_bundled("demos.toml"), "study"])


@command()
def simulate(
    name: Annotated[str, Argument(metavar="NAME", help=f"One of {_NAMES}.")],
    out: Annotated[Path, Option(metavar="PATH", help="The FIF file to write, or its folder.")],
    seed: Annotated[int, Option(metavar="N", help="Another seed gives other sources.")] = 0,
    changes: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change the design.")
    ] = None,
    overwrite: Overwrite = False,
) -> Output:
    """Write a simulated recording, or a folder with a small study, and print its truth."""
    from vepcore.io import write_fif
    from vepcore.simulate import simulate_demo

    require(seed >= 0, "seed", seed, "0 or more")
    if name == "study":
        return simulated_study(out, seed, parse_assignments(changes), overwrite)
    recording = simulate_demo(name, seed, parse_assignments(changes))
    if out.is_dir() or not out.suffix:
        out = out / f"{name}{'_raw' if recording.epoch_tmin is None else '-epo'}.fif"
    outputs = Outputs(out.parent, "simulate", overwrite)
    outputs.check([out.name])
    outputs.write(lambda folder: write_fif(recording, folder / out.name))
    truth = recording.truth
    assert truth is not None
    sources = [
        {"label": label, "evoked": evoked, "pattern": pattern}
        for label, evoked, pattern in zip(truth.labels, truth.evoked, truth.patterns.T, strict=True)
    ]
    payload = {
        "path": str(out),
        "simulated": True,
        "seed": seed,
        "sfreq": recording.sfreq,
        "channels": recording.channels,
        "events": recording.events.counts(),
        "n_sources": len(sources),
        "sources": sources,
        **truth.details,
    }
    peaks = [recording.channels[index] for index in abs(truth.patterns).argmax(axis=0)]
    rows = list(zip(truth.labels, truth.evoked, peaks, strict=True))
    table = Table.labelled(["Planted source", "Evoked", "Strongest channel"], rows)
    return Output(payload, [f"Wrote the simulated recording {out}.", table])
