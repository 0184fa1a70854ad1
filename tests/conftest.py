import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

settings.register_profile(
    "quick",
    max_examples=15,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")
# Hypothesis would draw from the constants in our source too. Reading it takes a quarter of a
# minute, and any edit would change the examples.
if hasattr(providers, "_local_constants"):
    providers._get_local_constants = lambda: providers._local_constants

ROOT = Path(__file__).resolve().parent.parent


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Each file runs in one process, and all browser tests in one, to share a server.

    Those take longest and so start first, led by the one that needs the server cold.
    """
    for item in items:
        group = "browser" if item.get_closest_marker("browser") else item.nodeid.split("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))
    items.sort(key=lambda item: [not item.get_closest_marker(name) for name in ("cold", "browser")])


def missing(reason):
    """Fail in CI, where everything must be present; skip elsewhere."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def recordings():
    """The folder of real recordings."""
    folder = Path(os.environ.get("VEPCORE_RECORDINGS", ROOT.parent / "shared" / "recordings"))
    if not folder.is_dir():
        missing(f"No real recordings in {folder}; set VEPCORE_RECORDINGS to their folder.")
    return folder
