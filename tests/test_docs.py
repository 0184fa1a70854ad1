"""The manual's examples run as they are written, in a folder that holds the files they name."""

import re
import shlex
import shutil

import numpy as np
import pytest
from scipy.io import savemat

import vepcore
from tests.conftest import ROOT
from tests.planting import flicker
from vepcore.cli import main
from vepcore.io import write_fif

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# These need a server, a cluster, minutes, or a data set; each has a smaller test of its own.
ELSEWHERE = re.compile(r"vepcore (app|reproduce)|--scheduler|SLURM|SBJ01|recordings/")
# The simulations are shortened, and nothing else is changed.
SHORTER = {
    "flicker-eeg": ["n_trains=6", "rest_seconds=20"],
    "oddball": ["n_flashes=400"],
    "study": ["n_subjects=2", "frequencies=[12.0]", "n_oddball_subjects=1", "n_sessions=1"],
}


def blocks(page, languages):
    return re.findall(rf"```({languages})\n(.*?)```", page.read_text("utf-8"), re.S)


def examples(page):
    for language, text in blocks(page, "sh|python"):
        lines = [line for line in text.splitlines() if line.startswith("vepcore ")]
        for example in [text] if language == "python" else lines:
            if not ELSEWHERE.search(example):
                yield language, example


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_examples_run(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    write_fif(flicker(0)[0], tmp_path / "flicker_raw.fif")
    for name in ("data.mat", "next.mat"):
        savemat(name, {"eeg": 10 * np.random.default_rng(0).standard_normal((5000, 4))})
    if "run1.csv" in page.read_text("utf-8"):
        runs = request.getfixturevalue("recordings").glob("p300/muse/subject1/session1/*.csv")
        for name, run in zip(("run1.csv", "run2.csv"), sorted(runs), strict=False):
            shutil.copy(run, name)
    for language, example in examples(page):
        if language == "python":
            exec(example, {})
        else:
            arguments = shlex.split(example, comments=True)[1:]
            if arguments[0] == "simulate":
                arguments += [f"--set={change}" for change in SHORTER.get(arguments[1], ())]
            with pytest.raises(SystemExit, match=r"^0$"):
                main(arguments)


def test_the_reference_is_current():
    page = ROOT / "docs/reference.md"
    ((_, settings),) = blocks(page, "toml")
    assert vepcore.Settings.from_toml(settings).vep.frequency == 17
    text = page.read_text("utf-8")
    assert all(getattr(vepcore, name) and f"`{name}" in text for name in vepcore.__all__)
    for section, keys in re.findall(
        r"^\| `([a-z]+)` \| (`.*) \|$",
        text.partition("## Python")[0].partition("## Settings")[2],
        re.M,
    ):
        assert set(re.findall(r"`(\w+)`", keys)) == set(vars(vepcore.Settings().get(section)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []
