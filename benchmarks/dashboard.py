"""The dashboard's speed, on a server that this script starts on loopback.

python -m benchmarks.dashboard [cold] [pages] [sliders] [playground] [visitors]
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.reference import compile_package, reference_block
from tests.dashboard import driving
from tests.dashboard.visitor import Visitor
from vepcore.io import write_fif

PENALTIES = ["MDL", "EDC", "BIC", "AIC"]
# Page, setting, the chart that it redraws, and values that the cache has not seen.
CONTROLS: list[tuple[str, str, str, list[Any]]] = [
    ("Source_count", "count.lmax", "eigenvalues", list(range(20, 36))),
    ("Source_count", "count.penalty", "criterion", PENALTIES),
    ("Components", "spectrum.resolution", "spectrum", list(range(22, 38))),
    ("Components", "spectrum.overlap", "spectrum", [step / 20 for step in range(1, 19)]),
    ("VEP_identification", "vep.tau", "histogram", [step / 20 for step in range(1, 19)]),
]
PLAYGROUND: list[tuple[str, str, list[Any]]] = [
    ("Count sources", "lab_sources", list(range(6, 13))),
    ("Flicker and τ", "lab_vep_strength", [step / 20 for step in range(8, 15)]),
    ("Oddball", "lab_p3b", list(range(8, 15))),
    ("Two eyes", "lab_delay", list(range(30, 37))),
]
OF_USE = "[data-testid=stMain] :is(h4, .js-plotly-plot)"
IDLE = "[data-testid=stApp][data-test-script-state=notRunning]"
# What the page before has left does not count. A page with neither is done when its script is.
SHOWS_NEW = f"""selector => !!document.querySelector("{IDLE}") ||
    [...document.querySelectorAll(selector)].some(e => (e.dataset.old ?? "") != e.innerText)"""
STOPWATCH = 'addEventListener("pointerup", () => window.released = performance.now(), true)'
N_VISITORS, ROUNDS, MOVES, THINKING = 20, 3, 10, (1.0, 5.0)


def cold() -> None:
    times = []
    with sync_playwright() as playwright:
        browser = driving.launch(playwright)
        for _ in range(3):
            with driving.serve() as url, browser.new_context() as context:
                tab, began = context.new_page(), time.perf_counter()
                tab.goto(url)
                tab.locator("[data-testid=stMain] .js-plotly-plot .trace").first.wait_for()
                first = time.perf_counter() - began
                tab.locator("[data-testid=stMain] h4").wait_for()
                times.append((first, time.perf_counter() - began))
    first, answer = np.median(times, axis=0)
    print(f"Cold server: first figure after {first:.1f} s, the answer after {answer:.1f} s")


def pages() -> None:
    """One visitor goes through the sidebar from Home, on a server that nobody has used."""
    with sync_playwright() as playwright, driving.serve() as url:
        tab = driving.launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        driving.visit(tab, url)
        for link in tab.get_by_test_id("stSidebar").get_by_test_id("stPageLink-NavLink").all()[1:]:
            title = link.inner_text().splitlines()[-1]
            tab.evaluate(
                "s => document.querySelectorAll(s).forEach(e => e.dataset.old = e.innerText)",
                OF_USE,
            )
            began = time.perf_counter()
            link.click()
            tab.get_by_role("heading", name=title, exact=True).wait_for(timeout=driving.PATIENCE)
            tab.wait_for_function(SHOWS_NEW, arg=OF_USE, timeout=driving.PATIENCE, polling=100)
            first = time.perf_counter() - began
            tab.locator(IDLE).wait_for(timeout=driving.PATIENCE)
            print(
                f"{title}: first result {first:.1f} s, {time.perf_counter() - began:.1f} s in all"
            )
            driving.settle(tab)


def playground() -> None:
    with driving.serve() as url:
        for scene, key, values in PLAYGROUND:
            visitor = Visitor(url, "Simulation_lab", urlencode({"lab_scene": scene}))
            visitor.rerun()
            times = 1000 * np.array([visitor.rerun(key, value) for value in values])
            assert not visitor.errors
            print(f"{scene}: server median {np.median(times):.0f} ms, worst {times.max():.0f} ms")
            visitor.close()


def sliders() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_fif(reference_block(rest_seconds=90), Path(folder, "block_raw.fif"))
        query = "file=block_raw.fif&ica.n_components=26"
        with driving.serve("--data-dir", folder) as url:
            for page, key, _, values in CONTROLS:
                visitor = Visitor(url, page, query)
                visitor.rerun()
                times = 1000 * np.array([visitor.rerun(key, value) for value in values])
                assert not visitor.errors
                print(
                    f"{key}: server median {np.median(times):.0f} ms, worst {times.max():.0f} ms, "
                    f"{visitor.n_bytes / 1000:.0f} kB sent"
                )
                visitor.close()
            in_browser(url, query)


def in_browser(url: str, query: str) -> None:
    with sync_playwright() as playwright:
        tab = driving.launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        for page, key, chart, values in CONTROLS:
            driving.visit(tab, f"{url}/{page}?{query}")
            tab.evaluate(STOPWATCH)
            times = []
            for turn, value in enumerate(values[:7]):
                tab.wait_for_timeout(1500)
                with driving.redraws(tab, chart):
                    if isinstance(value, str):
                        driving.choose(tab, key, value)
                    else:
                        drag(tab, key, 40 if turn % 2 else -45)
                times.append(tab.evaluate("window.changedAt - window.released"))
            print(f"{key}: browser median {np.median(times):.0f} ms from release to redrawn plot")


def drag(tab: Any, key: str, pixels: int) -> None:
    thumb = driving.widget(tab, key).get_by_test_id("stSliderThumbValue")
    thumb.scroll_into_view_if_needed()
    box = thumb.locator("..").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(x + pixels, y)
    tab.mouse.up()


def visitors() -> None:
    """Each moves a slider of the demo every 1 to 5 s; each round brings twenty new people."""

    def visit(seed: int) -> tuple[list[float], int]:
        rng = np.random.default_rng(seed)
        page, key, _, values = CONTROLS[seed % len(CONTROLS)]
        visitor = Visitor(url, page)
        visitor.rerun()
        times = []
        for _ in range(MOVES):
            time.sleep(rng.uniform(*THINKING))
            times.append(visitor.rerun(key, values[rng.integers(len(values))]))
        visitor.close()
        return times, visitor.errors

    times, errors, memory = [], 0, []
    with driving.serve() as url, ThreadPoolExecutor(N_VISITORS) as pool:
        (server,) = psutil.Process().children()
        for first in range(0, ROUNDS * N_VISITORS, N_VISITORS):
            for own_times, own_errors in pool.map(visit, range(first, first + N_VISITORS)):
                times += own_times
                errors += own_errors
            memory.append(round(server.memory_info().rss / 1e6))
    median, slow, worst = np.percentile(times, [50, 95, 100])
    print(f"{N_VISITORS} visitors, {len(times)} redraws, {errors} errors: median {median:.2f} s,")
    print(f"  95 % within {slow:.2f} s, worst {worst:.2f} s; MB after each round {memory}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (cold, pages, sliders, playground, visitors)}
    compile_package()
    for name in sys.argv[1:] or parts:
        parts[name]()
