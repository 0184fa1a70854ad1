import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=15,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parent.parent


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
