"""Settings for reading a file: each overrules one of the reader's guesses."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadSettings:
    """How a file becomes a recording. None leaves the choice to the reader.

    Attributes
    ----------
    picks : str or None
        "eeg", "mag", "grad", or channel names separated by commas.
    events : str or None
        Path of an event file.
    sfreq : float or None
        Sampling rate in Hz.
    unit : str or None
        Unit of the stored numbers, such as "uV".
    ch_names : tuple of str or None
    """

    picks: str | None = None
    events: str | None = None
    sfreq: float | None = None
    unit: str | None = None
    ch_names: tuple[str, ...] | None = None
