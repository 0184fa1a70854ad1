"""From a recording to what the analyses take: clean, filtered segments and their eigenvalues."""

from vepcore.prepare.cleaning import Cleaning, clean_recording
from vepcore.prepare.covariance import Eigenspectrum, eigenspectrum
from vepcore.prepare.filtering import filter_recording, pass_band
from vepcore.prepare.segments import Segments

__all__ = [
    "Cleaning",
    "Eigenspectrum",
    "Segments",
    "clean_recording",
    "eigenspectrum",
    "filter_recording",
    "pass_band",
]
