"""From a recording to what the analyses take: filtered segments, their eigenvalues and rank."""

from vepcore.prepare.covariance import Eigenspectrum, eigenspectrum
from vepcore.prepare.filtering import filter_recording, pass_band
from vepcore.prepare.segments import Segments

__all__ = ["Eigenspectrum", "Segments", "eigenspectrum", "filter_recording", "pass_band"]
