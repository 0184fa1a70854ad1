"""Starting the dashboard and driving it, for tests and benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 120_000
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def app_test(script="app.py", **state):
    """A page in Streamlit's AppTest, not yet run, with `state` in its session."""
    app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=PATIENCE / 1000)
    for key, value in state.items():
        app.session_state[key] = value
    return app if script == "app.py" else app.switch_page(script)


def find_chromium():
    names = [
        os.environ.get("VEPCORE_CHROMIUM", ""),
        "chromium-headless-shell",
        "chromium",
        "chromium-browser",
        "google-chrome",
    ]
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright, *flags):
    return playwright.chromium.launch(
        executable_path=find_chromium(), args=[*QUIET, "--disable-quic", "--disable-gpu", *flags]
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(*flags, env=None, log=subprocess.DEVNULL, base=""):
    """A cold `vepcore app` on loopback; gives its address."""
    port = free_port()
    command = [sys.executable, "-m", "vepcore", "app", "--host", "127.0.0.1", "--port", str(port)]
    environment = os.environ | {"STREAMLIT_SERVER_HEADLESS": "true"} | (env or {})
    process = subprocess.Popen(
        [*command, *flags], cwd=ROOT, env=environment, stdout=log, stderr=log
    )
    try:
        wait_for_server(f"http://127.0.0.1:{port}{base}", process)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def wait_for_server(url, process):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(1200):
        assert process.poll() is None, "the server stopped"
        try:
            direct.open(f"{url}/_stcore/health", timeout=5).close()
        except OSError:
            time.sleep(0.05)
        else:
            return
    raise TimeoutError(url)


def settle(page):
    """Wait until the script has run to its end, and check that it raised nothing."""
    page.locator("[data-testid=stMain] h2").first.wait_for(timeout=PATIENCE)
    idle = page.locator("[data-testid=stApp][data-test-script-state=notRunning]")
    for _ in range(2):
        page.wait_for_timeout(300)
        idle.wait_for(timeout=PATIENCE)
    expect(page.locator("[data-testid=stException]")).to_have_count(0)


def visit(page, url):
    page.goto(url)
    settle(page)


def check_demo(page, figure=True):
    """The page leads with an answer on simulated data, and has a figure and no error."""
    assert answer_of(page).endswith(".")
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    expect(page.get_by_text("Simulated data").first).to_be_visible()
    if figure:
        page.locator("[data-testid=stMain] .js-plotly-plot").first.wait_for()


def go_to(page, title):
    """Follow the sidebar's link, which keeps the session."""
    page.get_by_test_id("stSidebar").get_by_role("link", name=title).click()
    page.get_by_role("heading", name=title, exact=True).wait_for(timeout=PATIENCE)
    settle(page)


def widget(page, key):
    """The element with this Streamlit key, such as a setting's path."""
    return page.locator(f".st-key-{key.replace('.', '-').replace(' ', '-')}")


_FIGURE = """key => {
    const plot = document.querySelector(`.st-key-${key} .js-plotly-plot`);
    return plot && plot.data ? JSON.stringify([plot.data, plot.layout.shapes]) : null;
}"""


def figure_state(page, key):
    """The traces and shapes of the chart with this key, as text."""
    return page.wait_for_function(_FIGURE, arg=key, timeout=PATIENCE).json_value()


@contextmanager
def redraws(page, key):
    """The block must make the chart with this key change."""
    before = figure_state(page, key)
    yield
    changed = f"""([key, before]) =>
        ![null, before].includes(({_FIGURE})(key)) && (window.changedAt = performance.now())"""
    page.wait_for_function(changed, arg=[key, before], timeout=PATIENCE)


def nudge(page, key, arrow="ArrowLeft"):
    """Move a slider one step."""
    widget(page, key).get_by_role("slider").first.press(arrow)


def choose(page, key, option):
    """Pick from a menu."""
    widget(page, key).get_by_role("combobox").click()
    page.get_by_role("option", name=option, exact=True).click()


def enter(page, key, text):
    field = widget(page, key).locator("input")
    field.fill(str(text))
    field.press("Enter")
    settle(page)


def upload(page, *paths):
    """Open files through the Data page, which must be showing."""
    widget(page, "upload").locator("input[type=file]").set_input_files(paths)
    page.get_by_test_id("stSidebar").get_by_text(Path(paths[0]).name).wait_for()
    settle(page)


def answer_of(page):
    """The sentence that leads the page."""
    return page.locator("[data-testid=stMain] h4").first.inner_text().replace("\u2060", "")
