"""Many recordings through the same analyses, on local cores or a Dask cluster."""

from vepcore.study.contrast import Contrast
from vepcore.study.definition import load_study, parse_study
from vepcore.study.entry import Entry, Study
from vepcore.study.results import Outcome, StudyResults, load_results
from vepcore.study.run import run_study
from vepcore.study.summary import study_tables

__all__ = [
    "Contrast",
    "Entry",
    "Outcome",
    "Study",
    "StudyResults",
    "load_results",
    "load_study",
    "parse_study",
    "run_study",
    "study_tables",
]
