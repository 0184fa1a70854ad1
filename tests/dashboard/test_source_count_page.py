import pandas as pd
import pytest

from tests.dashboard.driving import app_test
from vepcore.dashboard.shell.state import Source
from vepcore.io import write_fif
from vepcore.settings import Settings
from vepcore.simulate.mixtures import Mixture, simulate_mixture


@pytest.fixture
def app(tmp_path):
    path = tmp_path / "three_raw.fif"
    write_fif(simulate_mixture(Mixture(3, noise=("average-referenced",), duration=12)), path)
    quick = Settings().updated({"stability.runs": 3, "ica.n_components": 4, "count.lmax": 6})
    return app_test("pages/2_Source_count.py", source=Source(None, path), settings=quick).run()


def methods(app):
    assert not app.exception
    table = pd.concat([each.value for each in app.table])
    return table.set_index(table["Method"].str.replace("\u00a0", " "))


def test_the_page_leads_with_the_answer_and_explains_failures(app):
    assert any("3 sources stand out" in text.value for text in app.markdown)
    assert {each.label: each.value for each in app.metric}["Stand out from the background"] == "3"
    assert "rank cliff" in methods(app).loc["MDL", "Caveat"]


def test_ica_is_fitted_by_the_buttons_and_never_by_the_slider(app):
    assert "ICASSO" not in methods(app)
    rows = methods(app.button(key="fit mixing").click().run())
    assert rows.loc["AIC, Lmax, mixing", "Sources"] == rows.loc["AIC, Lmax", "Sources"]
    assert "AIC, Lmax, mixing" not in methods(app.slider(key="count.lmax").set_value(7).run()).index
    assert methods(app.button(key="icasso").click().run()).loc["MDL", "ICASSO"] == "outside"


def test_missing_measured_noise_can_be_undone(app):
    app.selectbox(key="count.noise").set_value("Measured: rest or an empty room").run()
    assert "no measured noise" in methods(app).loc["SPE, groups L", "Caveat"]
    app.toggle(key="count.whiten").set_value(True).run()
    assert "no measured noise" in app.error[0].value
    assert len(methods(app.toggle(key="count.whiten").set_value(False).run())) > 20
