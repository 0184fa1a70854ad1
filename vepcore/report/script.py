"""A short Python script that repeats an analysis."""

from vepcore import __version__
from vepcore.report.findings import Findings
from vepcore.report.inputs import Inputs
from vepcore.report.templating import render

__all__ = ["script_text"]

_MOST_LISTED = 12


def script_text(findings: Findings, inputs: Inputs) -> str:
    """The user's text enters only as `repr`, so that no name can become code."""
    chosen = {"seed": findings.settings.seed} | findings.settings.changes()
    changes = {path: repr(value) for path, value in chosen.items()}
    changes |= {
        f"read.{name}": f"str(folder / {each.name!r})" for name, each in inputs.sides.items()
    }
    needed = [] if inputs.folder else list(inputs.files())
    return render(
        "repeat.py.jinja" if findings.recording else "repeat_group.py.jinja",
        {
            "findings": findings,
            "extras": findings.extras,
            "inputs": inputs,
            "folder": inputs.folder and str(inputs.folder),
            "needed": needed[:_MOST_LISTED],
            "n_more": len(needed[_MOST_LISTED:]),
            "changes": changes,
            "version": __version__,
        },
    )
