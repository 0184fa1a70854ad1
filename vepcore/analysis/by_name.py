"""Any analysis by the name of its command."""

from typing import Any

from vepcore.analysis.base import Analysis
from vepcore.errors import InputError
from vepcore.registry import ANALYSES
from vepcore.settings import Settings
from vepcore.steps import Progress, silent

__all__ = ["analyse"]


def analyse(
    name: str,
    source: Any,
    settings: Settings = Settings(),
    rest: Any = None,
    progress: Progress = silent,
    **extras: Any,
) -> Analysis:
    """What the command of this name does, such as `analyse("count", "a_raw.fif", icasso=True)`.

    The result has `headline()`, `details()`, `cautions()`, `notes`, `tables()` and `summary()`.

    Parameters
    ----------
    source, rest
        A path, an MNE `Raw` or `Epochs`, or an array. A list of sources is one session's runs.
    extras
        The command's optional steps.
    """
    if name not in ANALYSES:
        raise InputError(f"There is no analysis {name!r}. Choose from {', '.join(ANALYSES)}.")
    kind = ANALYSES[name]
    known = [extra.name for extra in kind.extras]
    if unknown := sorted(extras.keys() - set(known)):
        raise InputError(f"{name} has no step {unknown[0]!r}. It has {', '.join(known) or 'none'}.")
    if rest is not None and not kind.takes_rest:
        raise InputError(f"{name} does not use a rest recording. Leave it out.")
    return kind.cls.of(source, settings, rest, progress).including(**extras)
