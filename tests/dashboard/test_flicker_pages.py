from collections import Counter
from dataclasses import replace

import pytest

from tests.dashboard.driving import app_test
from tests.planting import flicker, settings_of
from vepcore.analysis import base, sources
from vepcore.dashboard.server import caches
from vepcore.dashboard.shell import loading
from vepcore.dashboard.shell.display import plain
from vepcore.dashboard.shell.state import Source
from vepcore.io import write_fif
from vepcore.recording import Events
from vepcore.settings import Settings
from vepcore.vep import steps

IDENTIFICATION = "pages/5_VEP_identification.py"
FLICKER_PAGES = ["app.py", "pages/3_Stability.py", "pages/4_Components.py", IDENTIFICATION]


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """A file with no positions."""
    path = tmp_path_factory.mktemp("pages") / "planted_raw.fif"
    write_fif(flicker(0)[0], path)
    return Source(path=path)


def words(app):
    assert not app.exception
    kinds = (app.markdown, app.caption, app.warning, app.error, app.info)
    return " ".join(element.value for kind in kinds for element in kind).replace("\\", "")


def test_no_slider_rereads_refilters_or_refits(monkeypatch, planted):
    calls = Counter()
    heavy = {
        caches: ["simulate_demo"],
        loading: ["read_file"],
        base: ["filter_recording"],
        sources: ["eigenspectrum", "whiten", "fit_whitened", "icasso"],
        steps: ["repeatability", "measure_response", "focus_components"],
    }
    moves = {
        "pages/2_Source_count.py": {"count.lmax": 5},
        "pages/3_Stability.py": {"stability.compact_iq": 0.77},
        "pages/4_Components.py": {"spectrum.resolution": 13, "spectrum.overlap": 0.25},
        IDENTIFICATION: {"vep.tau": 0.31, "spectrum.resolution": 14},
    }
    apps = {
        script: app_test(script, source=planted, settings=settings_of()).run() for script in moves
    }

    def counted(function):
        return lambda *args, **kwargs: (
            calls.update([function.__name__]) or function(*args, **kwargs)
        )

    for module, names in heavy.items():
        for name in names:
            monkeypatch.setattr(module, name, counted(getattr(module, name)))
    for script, sliders in moves.items():
        for path, value in sliders.items():
            app = apps[script].slider(path).set_value(value).run()
            assert not app.exception
            assert app.session_state["settings"].get(path) == value
    assert (
        not apps["pages/2_Source_count.py"].selectbox("count.penalty").select("BIC").run().exception
    )
    assert not calls
    apps["pages/4_Components.py"].number_input("ica.n_components").set_value(7).run()
    assert calls["fit_whitened"] == 1


@pytest.mark.parametrize("script", FLICKER_PAGES)
def test_with_no_positions_only_the_maps_are_missing(planted, script):
    app = app_test(script, source=planted, settings=settings_of()).run()
    assert "No scalp maps" in words(app)
    assert not app.error


def test_without_rest_the_page_says_what_that_leaves_open(planted):
    settings = settings_of({"conditions.use_rest": False})
    text = words(app_test(IDENTIFICATION, source=planted, settings=settings).run())
    assert "There is no rest" in text
    assert "The angular rules compare with rest" in text


def test_ticks_score_the_rules_and_are_flagged_when_the_components_change(planted):
    app = app_test(IDENTIFICATION, source=planted, settings=settings_of()).run()
    verdicts = app.dataframe[0].value
    vep, other = (int(verdicts["#"].iloc[row]) for row in (0, -1))
    app.button_group("ticks").set_value([vep, other]).run()
    (rules,) = (table.value for table in app.table if "Rule" in table.value)
    assert rules.iloc[0][["Hits", "Misses", "False alarms"]].tolist() == ["1", "1", "0"]
    assert "another decomposition" in words(app.number_input("seed").set_value(1).run())


def test_a_bad_value_is_refused_and_the_last_one_kept(planted):
    app = app_test("pages/4_Components.py", source=planted, settings=settings_of()).run()
    app.number_input("ica.n_components").set_value(0).run()
    assert "must be 1 or more" in words(app)
    assert app.session_state["settings"].ica.n_components is None


def test_a_setting_that_stops_the_analysis_can_be_mended_on_the_same_page(planted):
    settings = settings_of({"ica.n_components": 50})
    app = app_test(IDENTIFICATION, source=planted, settings=settings).run()
    assert "rank 8" in words(app)
    assert not app.number_input("ica.n_components").set_value(8).run().error


def test_a_recording_that_is_no_sweep_says_so_and_offers_the_demo(planted):
    app = app_test("pages/6_Frequency_sweep.py", source=planted, settings=settings_of()).run()
    assert "at least two flicker frequencies" in words(app)
    assert "Frequency sweep" in app.button("offer sweep").label


def test_centrotypes_serve_as_the_decomposition(planted):
    settings = settings_of({"ica.centrotypes": True, "stability.runs": 5})
    assert "responds to the 12.0" in words(
        app_test(IDENTIFICATION, source=planted, settings=settings).run()
    )


def test_the_three_algorithms_are_compared_on_request(planted):
    app = app_test("pages/4_Components.py", source=planted, settings=Settings()).run()
    next(button for button in app.button if "other algorithms" in button.label).click().run()
    table = app.dataframe[0].value
    assert table["Algorithm"].tolist() == ["FastICA", "Picard", "Infomax"]
    assert (table["Iterations"] > 0).all()


def test_markdown_in_a_users_text_is_escaped():
    assert plain("![x](y) **b** $1$") == r"\!\[x\]\(y\) \*\*b\*\* \$1\$"


def test_an_edited_event_file_is_read_again(tmp_path):
    write_fif(replace(flicker(0)[0], events=Events.of()), tmp_path / "a_raw.fif")
    for code in ("first", "and second"):
        (tmp_path / "a_events.tsv").write_text(f"onset\tduration\ttrial_type\n1\t0\t{code}\n")
        assert loading.load_file(tmp_path / "a_raw.fif", Settings().read).events.counts() == {
            code: 1
        }
