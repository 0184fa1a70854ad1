import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vepcore.report.spreadsheet import csv_bytes


def rows_of(frame, delimiter=","):
    text = csv_bytes(frame).decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))


@pytest.mark.parametrize("text", ["=1+1", "@x", "+A1", "-2+3", " =1", "\t=1", "＝1"])
@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_formula_stays_text_in_cells_and_headers(text, dtype):
    (header,), (cell,) = rows_of(pd.DataFrame({text: pd.Series([text], dtype=dtype)}))
    assert header == cell
    assert cell.startswith("'")
    assert cell.replace("'", "") == text


def test_no_formula_starts_where_a_spreadsheet_splits_at_semicolons():
    assert rows_of(pd.DataFrame({"name": ["a;=1+1"]}), ";")[1] == ["a", "'=1+1"]


def test_negative_numbers_and_codes_stay_numbers_and_excel_is_told_of_utf8():
    frame = pd.DataFrame({"µV": [-1.5, np.nan], "code": ["-1", "Cz"], "mixed": [-2, "Fp1-F7"]})
    assert csv_bytes(frame) == "\ufeffµV,code,mixed\r\n-1.5,-1,-2\r\n,Cz,Fp1-F7\r\n".encode()


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_no_digit_is_lost(values):
    assert [float(cell) for (cell,) in rows_of(pd.DataFrame({"x": values}))[1:]] == values
