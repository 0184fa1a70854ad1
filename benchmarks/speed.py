"""The core's speed on the reference block, each figure beside its peer in the same run.

python -m benchmarks.speed [icasso] [kernel] [counts] [help] [length]
"""

import json
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
from sklearn.decomposition import FastICA
from threadpoolctl import threadpool_limits

from benchmarks.reference import best_time, reference_block, run_measured
from vepcore.arrays import FloatArray
from vepcore.ica import fit_ica, icasso, match_patterns, whiten
from vepcore.ica.fastica import fastica
from vepcore.ica.whitening import sphere
from vepcore.io import read_recording, write_fif
from vepcore.order import SourceCounts
from vepcore.prepare import Segments, eigenspectrum, filter_recording
from vepcore.settings import CountSettings, FilterSettings
from vepcore.steps import StepCache

N_COMPONENTS, MAX_ITER = 26, 200
VEPCORE = [sys.executable, "-m", "vepcore"]
ICASSO = ["--n-components=26", "--runs=25", f"--set=ica.max_iter={MAX_ITER}", "--json"]
MNE = f"""
import json, sys, mne
mne.set_log_level("error")
raw = mne.io.read_raw_fif(sys.argv[1]).pick("mag").load_data().filter(2, 45)
ica = mne.preprocessing.ICA({N_COMPONENTS}, method="fastica", max_iter={MAX_ITER}, rng=0).fit(raw)
print(json.dumps(ica.get_components().tolist()))
"""
SCRATCH = tempfile.TemporaryDirectory()


def write_block(path: Path, times: int) -> tuple[FloatArray, int]:
    recording = reference_block(times)
    write_fif(recording, path)
    assert recording.truth is not None
    return recording.truth.patterns, recording.data.nbytes


@cache
def block(times: int = 1) -> tuple[Path, FloatArray, int]:
    """The file, its planted patterns, and the bytes of its channels in float64."""
    path = Path(SCRATCH.name, f"block{times}_raw.fif")
    # In a process of its own: a child's peak memory starts from its parent's.
    with ProcessPoolExecutor(1) as pool:
        return path, *pool.submit(write_block, path, times).result()


def filtered() -> Segments:
    return Segments.of(filter_recording(read_recording(block()[0]), FilterSettings()))


def length() -> None:
    runs = [run_measured([*VEPCORE, "ica", str(block(n)[0]), *ICASSO]) for n in (1, 10)]
    print(f"Ten times the length: {runs[1][1]:.1f} s, {runs[1][1] / runs[0][1]:.1f}× the time")
    print(f"  peak memory {runs[1][2] / block(10)[2]:.2f}× the channels in float64")


def whole_icasso() -> None:
    path, planted, _ = block()
    ours, our_time, _ = run_measured([*VEPCORE, "ica", str(path), *ICASSO])
    theirs, their_time, _ = run_measured([sys.executable, "-c", MNE, str(path)])
    patterns = np.array([component["pattern"] for component in json.loads(ours)["components"]]).T
    cosine = [
        match_patterns(planted, p)[2].mean() for p in (patterns, np.array(json.loads(theirs)))
    ]
    print(f"ICASSO {our_time:.1f} s, one MNE fit {their_time:.1f} s: {our_time / their_time:.2f}×")
    print(f"  mean |cosine| with the planted patterns {cosine[0]:.3f}, MNE {cosine[1]:.3f}")

    recording, segments = read_recording(path), filtered()
    spectrum = eigenspectrum(segments)
    whitened = whiten(segments, spectrum, N_COMPONENTS, 45)
    steps = {
        "reading": lambda: read_recording(path),
        "filtering": lambda: filter_recording(recording, FilterSettings()),
        "covariance": lambda: eigenspectrum(segments),
        "whitening": lambda: whiten(segments, spectrum, N_COMPONENTS, 45),
        "25 runs and clustering": lambda: icasso(whitened, max_iter=MAX_ITER),
    }
    print("  " + ", ".join(f"{name} {best_time(step, 1):.2f} s" for name, step in steps.items()))


def kernel() -> None:
    """Both get the same thinned float32 samples; scikit-learn gets its quicker thread count."""
    data = np.ascontiguousarray(filtered().data[:, ::8] * 1e13, dtype=np.float32)
    segments, transposed = Segments.whole(data, 125.0), np.ascontiguousarray(data.T)
    peer = FastICA(N_COMPONENTS, whiten_solver="eigh", max_iter=MAX_ITER, random_state=0)
    warnings.simplefilter("ignore")
    times = [best_time(lambda: peer.fit(transposed))]
    with threadpool_limits(1):
        theirs = min(*times, best_time(lambda: peer.fit(transposed)))
        white = sphere(whiten(segments, eigenspectrum(segments), N_COMPONENTS).samples)[0]
        start = np.random.default_rng(0).standard_normal((N_COMPONENTS, N_COMPONENTS))
        steps = fastica(white, start, MAX_ITER, MAX_ITER).n_iter
        per_step = best_time(lambda: fastica(white, start, MAX_ITER, MAX_ITER)) / steps
    ours = best_time(lambda: fit_ica(segments, eigenspectrum(segments), 26, max_iter=MAX_ITER))
    print(f"One fit {ours:.2f} s, scikit-learn {theirs:.2f} s: {theirs / ours:.1f}× as fast")
    print(f"  per iteration {theirs / peer.n_iter_ / per_step:.1f}× as fast")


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

    ours, product = best_time(count, 5), best_time(lambda: segments.data @ segments.data.T, 5)
    print(
        f"Counts, with their covariance, {ours:.3f} s; XXᵀ {product:.3f} s: {ours / product:.1f}×"
    )


def help_time() -> None:
    ours = min(run_measured([*VEPCORE, "--help"])[1] for _ in range(5))
    bare = min(run_measured([sys.executable, "-c", "import numpy"])[1] for _ in range(5))
    print(f"vepcore --help {ours:.2f} s; importing NumPy {bare:.2f} s")


if __name__ == "__main__":
    parts = {"length": length, "icasso": whole_icasso, "kernel": kernel, "counts": counts}
    parts["help"] = help_time
    for name in sys.argv[1:] or parts:
        parts[name]()
