"""Small analyses to export, and ways to read an export back."""

import html
import re
import subprocess
import sys
from dataclasses import replace

from tests.planting import flicker, settings_of
from vepcore import VepAnalysis
from vepcore.report.bundle import Bundle
from vepcore.report.flicker import vep_findings
from vepcore.report.inputs import Inputs

MARKUP = "</script><img src=x onerror=alert(1)>{{7*7}}"


def vep_analysis(changes=None, **fields):
    settings = settings_of({"vep.frequency": 12, "ica.n_components": 5} | (changes or {}))
    return VepAnalysis(replace(flicker(0)[0], **fields), settings)


def vep_bundle(changes=None, **fields):
    return Bundle(vep_findings(vep_analysis(changes, **fields)), Inputs())


def words_of(report):
    """What a reader sees of a report's bytes."""
    text = re.sub(r"<(script|style).*?</\1>", "", report.decode(), flags=re.S)
    return " ".join(html.unescape(re.sub("<.*?>", " ", text)).split())


def run_script(path, *arguments):
    """What the script prints in a new process, started somewhere else."""
    command = [sys.executable, path, *arguments]
    done = subprocess.run(command, cwd=path.anchor, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout
