"""The methods text on cleaning, which every analysis has."""

from collections.abc import Iterator

from vepcore.analysis.base import Analysis
from vepcore.analysis.cleaning import left_out_in_words
from vepcore.text import listed

__all__ = ["cleaning_methods"]


def cleaning_methods(analysis: Analysis) -> Iterator[str]:
    """These sentences follow the one that describes the cleaned data."""
    cleaning, settings = analysis.preparation, analysis.settings.clean
    left_out = left_out_in_words(analysis)
    result = left_out and f"The figures above are after leaving out {left_out}."
    if cleaning.searched:
        yield (
            "Flat or very noisy channels, and large artifacts that were neither rhythmic nor "
            "recurring, were looked for at 1–40 Hz by vepcore's own rules."
        )
        yield result or "None was left out."
    else:
        yield f"Bad channels and stretches were not looked for. {result}".strip()
    if kept := [channel.name for channel in cleaning.channels if channel.kept]:
        yield f"The user kept {listed(kept, 40)}, although found bad."
    if settings.keep_times or settings.drop_times:
        yield "The user overruled the choice of stretches."
    if cleaning.n_projectors:
        yield f"The file's signal-space projectors ({cleaning.n_projectors}) were applied."
    if cleaning.reference:
        yield f"The EEG was referenced to {cleaning.reference}."
