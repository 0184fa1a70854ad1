import numpy as np
import pytest

from vepcore.tables import Column, Table

NAME, COUNT = Column("name", "Name"), Column("count", "Count", needs="wide")
SHARE = Column("share", "Share", format="%.0f %%", scale=100)
SIZE = Column("size", "Size", "µV", needs="file")
TABLE = Table.of(
    {
        NAME: ["a", "b"],
        COUNT: [np.int64(3), None],
        SHARE: np.array([0.254, np.nan]),
        SIZE: [1234.5, 0.012345],
        Column("absent", "Absent"): None,
    }
)


def test_people_see_formats_and_files_keep_the_values():
    assert TABLE.cells() == [["a", "3", "25 %", "1234"], ["b", "–", "–", "0.0123"]]
    assert TABLE.frame().to_csv(index=False).split("\n")[:3] == [
        "Name,Count,Share,Size (µV)",
        "a,3,0.254,1234.5",
        "b,,,0.012345",
    ]
    assert list(TABLE.frame(keyed=True)) == ["name", "count", "share", "size"]


@pytest.mark.parametrize(
    ("room", "keys"),
    [("narrow", "name share"), ("wide", "name count share"), ("file", "name count share size")],
)
def test_columns_are_left_out_where_there_is_no_room(room, keys):
    assert [column.key for column in TABLE.fitting(room).columns] == keys.split()


def test_sorting_keeps_the_order_of_ties():
    table = Table.labelled(["name", "flag"], [("a", False), ("b", True), ("c", False), ("d", True)])
    assert [row[0] for row in table.largest_first("1").cells()] == ["b", "d", "a", "c"]


def test_columns_of_unequal_length_are_refused():
    with pytest.raises(ValueError, match="shorter"):
        Table.of({NAME: ["a", "b"], COUNT: [1]})


def test_a_value_that_rounds_to_zero_has_no_sign():
    share = Column("share", "Share", format="%.1f %%", scale=100)
    assert [share.text(value) for value in (-1e-5, -0.001, -0.1)] == ["0.0 %", "-0.1 %", "-10.0 %"]
