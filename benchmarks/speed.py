"""Single steps in processor time, with BLAS on one thread, each beside its peer in the same run.

python -m benchmarks.speed [steps] [kernel] [counts] [infomax]
"""

import sys
import warnings
from functools import cache, partial

import mne
import numpy as np
from sklearn.decomposition import FastICA
from threadpoolctl import threadpool_limits

from benchmarks.commands import RECORDINGS
from benchmarks.reference import processor_time, reference_block
from vepcore import VepAnalysis
from vepcore.ica import fit_ica, icasso, whiten
from vepcore.order import SourceCounts
from vepcore.prepare import Segments, clean_recording, eigenspectrum, filter_recording
from vepcore.settings import CountSettings, FilterSettings
from vepcore.steps import StepCache

N_COMPONENTS, MAX_ITER = 26, 200
block = cache(reference_block)


@cache
def filtered() -> Segments:
    return Segments.of(filter_recording(block(), FilterSettings()))


def steps() -> None:
    recording, spectrum = block(), eigenspectrum(filtered())
    whitened = whiten(filtered(), spectrum, N_COMPONENTS, 45)
    each = {
        "cleaning": lambda: clean_recording(recording),
        "filtering": lambda: filter_recording(recording, FilterSettings()),
        "MNE's band-pass": lambda: mne.filter.filter_data(
            recording.data, 1000, 2, 45, verbose=False
        ),
        "covariance": lambda: eigenspectrum(filtered()),
        "whitening": lambda: whiten(filtered(), spectrum, N_COMPONENTS, 45),
    }
    for name, step in each.items():
        print(f"{name} {processor_time(step, 2):.2f} s")
    print(f"ICASSO {processor_time(lambda: icasso(whitened, max_iter=MAX_ITER), 1):.1f} s")


def kernel() -> None:
    """Both get the same thinned float32 samples."""
    data = np.ascontiguousarray(filtered().data[:, ::8] * 1e13, dtype=np.float32)
    segments, transposed = Segments.whole(data, 125.0), np.ascontiguousarray(data.T)
    peer = FastICA(N_COMPONENTS, whiten_solver="eigh", max_iter=MAX_ITER, random_state=0)
    warnings.simplefilter("ignore")
    theirs = processor_time(lambda: peer.fit(transposed), 2)
    ours = processor_time(lambda: fit_ica(segments, eigenspectrum(segments), 26, max_iter=MAX_ITER))
    print(f"One fit {ours:.2f} s, scikit-learn {theirs:.2f} s: {theirs / ours:.1f}× as fast")


def counts() -> None:
    segments = filtered()
    penalties = ("aic", "mdl", "edc", "bic")
    keys = [*penalties, *(f"{p}_lmax" for p in penalties), *(f"c{i}" for i in range(1, 6))]
    keys += ["pca70", "pca80", "pca90", "eif", "auto"]

    def count() -> None:
        spectrum = eigenspectrum(segments)
        SourceCounts(
            segments, spectrum, CountSettings(), seed=0, cache=StepCache(), key=0
        ).estimates(keys)

    ours, product = (
        processor_time(count, 5),
        processor_time(lambda: segments.data @ segments.data.T, 5),
    )
    print(
        f"Counts, with their covariance, {ours:.3f} s; XXᵀ {product:.3f} s: {ours / product:.1f}×"
    )


def infomax() -> None:
    """At full rank on real rest."""
    for person in ("Subject00_1", "Subject08_1"):
        analysis = VepAnalysis.of(RECORDINGS / f"rest/eegmat/{person}.edf")
        analysis = analysis.updated({"ica.n_components": analysis.spectrum.rank})
        print(f"{person}, {analysis.n_components} components")
        for method in ("fastica", "picard", "infomax"):
            analysis.updated({"ica.max_iter": 1}).fit(method)
            seconds = processor_time(partial(analysis.fit, method), 1)
            print(f"  {seconds:.1f} s: {analysis.fit(method).outcome}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (steps, kernel, counts, infomax)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            parts[name]()
