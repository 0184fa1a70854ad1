"""The flicker tables as data frames. Scripts exported by release 0.1.0 import these."""

import pandas as pd

from vepcore.vep import result_tables
from vepcore.vep.scoring import Reference
from vepcore.vep.steps import VepSteps
from vepcore.vep.sweep import Sweep
from vepcore.vep.verdicts import Verdicts

__all__ = ["rule_table", "sweep_table", "verdict_table"]


def verdict_table(analysis: VepSteps) -> pd.DataFrame:
    return result_tables.verdict_table(analysis).frame()


def rule_table(verdicts: Verdicts, reference: Reference | None) -> pd.DataFrame:
    return result_tables.rule_table(verdicts, reference).frame()


def sweep_table(sweep: Sweep, unit: tuple[float, str]) -> pd.DataFrame:
    return sweep.table(unit).frame()
