"""The methods text on cleaning, which every analysis has."""

from collections.abc import Iterator

from vepcore.analysis.base import Analysis
from vepcore.analysis.cleaning import left_out_in_words
from vepcore.settings.cleaning import AS_RECORDED, CleanSettings
from vepcore.text import listed

__all__ = ["cleaning_methods", "group_cleaning_methods"]

_SEARCH = (
    "Flat or very noisy channels, and large artifacts that were neither rhythmic nor recurring, "
    "were looked for at 1–40 Hz by vepcore's own rules, those for channels "
    "adapted from the PREP pipeline (Bigdely-Shamlo et al., 2015)."
)
_STRETCHES_ONLY = (
    "The data were too few to compare channels, so bad ones were not looked for. Large artifacts "
    "that were neither rhythmic nor recurring were looked for at 1–40 Hz by vepcore's own rules."
)
_NO_SEARCH = "Bad channels and stretches were not looked for."


def cleaning_methods(analysis: Analysis) -> Iterator[str]:
    """These sentences follow the one that describes the cleaned data."""
    cleaning, settings = analysis.preparation, analysis.settings.clean
    left_out = left_out_in_words(analysis)
    result = left_out and f"The figures above are after leaving out {left_out}."
    if cleaning.searched:
        yield _SEARCH if cleaning.quality else _STRETCHES_ONLY
        yield result or "None was left out."
    else:
        yield f"{_NO_SEARCH} {result}".strip()
    if kept := [channel.name for channel in cleaning.channels if channel.kept]:
        yield f"The user kept {listed(kept, 40)}, although found bad."
    if settings.keep_times or settings.drop_times:
        yield "The user overruled the choice of stretches."
    if cleaning.n_projectors:
        yield f"The file's signal-space projectors ({cleaning.n_projectors}) were applied."
    if cleaning.reference:
        yield f"The EEG was referenced to {cleaning.reference}."


def group_cleaning_methods(settings: CleanSettings) -> Iterator[str]:
    """For many recordings, of which each has its findings in its notes."""
    if settings.enabled:
        yield _SEARCH
        yield "Channels were compared only where there were three or more."
        yield "What was left out is in each recording's notes."
    else:
        yield _NO_SEARCH
    if settings.projectors:
        yield "Stored signal-space projectors were applied."
    if settings.reference != AS_RECORDED:
        yield f"EEG was referenced anew ({settings.reference})."
