from streamlit.testing.v1 import AppTest

CAVEAT = "Too few sweeps were left for the peak to be trusted, *so* check the rejection limit."


def show(n_numbers, text):
    from vepcore.dashboard.shell.tables import show_table
    from vepcore.tables import Table

    labels = ["Name", *(f"Measure {n}" for n in range(n_numbers)), "Caveat"]
    show_table(Table.labelled(labels, [[name, *[1.5] * n_numbers, text] for name in "ab"]))


def test_a_long_text_wraps_in_a_small_table_and_stays_text():
    (table,) = AppTest.from_function(show, args=(1, CAVEAT)).run(timeout=60).table
    assert r"\*so\*" in table.value["Caveat"][0]
    assert table.value["Caveat"][0].replace("\\", "") == CAVEAT


def test_a_long_text_goes_once_under_a_dense_table():
    app = AppTest.from_function(show, args=(10, CAVEAT)).run(timeout=60)
    assert app.dataframe[0].value["Caveat"].tolist() == ["see [1]"] * 2
    assert app.caption[0].value.replace("\\", "") == f"[1] {CAVEAT}"
