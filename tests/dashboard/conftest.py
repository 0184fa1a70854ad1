import pytest
from playwright.sync_api import sync_playwright

from tests.conftest import missing
from tests.dashboard.driving import PATIENCE, find_chromium, launch, serve
from tests.planting import flicker
from vepcore.io import write_fif

# Without a GPU, drawing frames takes as long as all else. So there are few, and no animation.
STILL = """
const still = new CSSStyleSheet();
still.replaceSync("*, ::before, ::after {animation: none !important; transition: none !important}");
document.adoptedStyleSheets.push(still);
"""


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        missing("No Chromium on PATH; install it, or set VEPCORE_CHROMIUM to its path.")
    with sync_playwright() as playwright:
        yield launch(playwright, "--fake-vsync-rate=15")


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """A data folder, a recording beside it, and a place for the server's temporary files."""
    root = tmp_path_factory.mktemp("lab")
    for name in ("data", "temporary"):
        (root / name).mkdir()
    write_fif(flicker(0)[0], root / "data" / "shared_raw.fif")
    write_fif(flicker(1, 15.0)[0], root / "private_raw.fif")
    (root / "data" / "link_raw.fif").symlink_to(root / "private_raw.fif")
    return root


@pytest.fixture(scope="session")
def server(folder):
    """The address of a dashboard that the browser tests share."""
    env = {"TMPDIR": str(folder / "temporary"), "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "2"}
    with serve("--data-dir", str(folder / "data"), env=env) as url:
        yield url


@pytest.fixture(scope="session")
def context(browser):
    """It keeps Streamlit's scripts between tabs. A visit belongs to its tab alone."""
    with browser.new_context(viewport={"width": 1440, "height": 1000}) as own:
        own.set_default_timeout(PATIENCE)
        own.add_init_script(STILL)
        yield own


@pytest.fixture
def tab(context):
    """A new visitor's browser tab."""
    with context.new_page() as page:
        yield page


@pytest.fixture
def second_tab(context):
    with context.new_page() as page:
        yield page
