"""A server that several people share."""

import os
import re
import shutil
import subprocess
import time
import tomllib
from contextlib import closing
from http.client import HTTPConnection

import pytest
from playwright.sync_api import expect

from tests.conftest import missing
from tests.dashboard.driving import (
    ROOT,
    answer_of,
    app_test,
    figure_state,
    free_port,
    nudge,
    redraws,
    serve,
    settle,
    upload,
    visit,
    wait_for_server,
    widget,
)
from vepcore.cli.app import exposure_warning, server_command
from vepcore.dashboard.server.access import is_allowed

PASSWORD = "correct horse"
SCRIPTS = ["app.py", *(f"pages/{path.name}" for path in sorted(ROOT.glob("pages/*.py")))]


@pytest.mark.browser
def test_a_link_shows_a_second_visitor_the_same_view(server, tab, second_tab):
    visit(tab, f"{server}/VEP_identification?file=shared_raw.fif&vep.rule=angular")
    with redraws(tab, "histogram"):
        nudge(tab, "vep.tau")
    with redraws(tab, "spectrum"):
        nudge(tab, "spectrum.resolution")
    settle(tab)
    visit(second_tab, tab.url)
    assert answer_of(second_tab) == answer_of(tab)
    for key in ("histogram", "spectrum"):
        assert figure_state(second_tab, key) == figure_state(tab, key)


@pytest.mark.browser
def test_uploads_are_kept_apart_and_deleted_after_the_visit(server, folder, tab, second_tab):
    visit(tab, f"{server}/Data?spectrum.resolution=11")
    upload(tab, folder / "private_raw.fif")
    assert "private" not in tab.url
    visit(second_tab, tab.url)
    expect(second_tab.get_by_text("must be supplied again")).to_be_visible()
    assert "private" not in second_tab.content()
    upload(second_tab, folder / "data" / "shared_raw.fif")
    assert "spectrum.resolution=11" in second_tab.url
    assert "shared_raw" not in tab.get_by_test_id("stSidebar").inner_text()

    def kept():
        return {name for _, _, names in os.walk(folder / "temporary") for name in names}

    assert {"private_raw.fif", "shared_raw.fif"} <= kept()
    tab.close()
    for _ in range(600):
        if "private_raw.fif" not in kept():
            break
        time.sleep(0.1)
    assert "private_raw.fif" not in kept()
    assert "shared_raw.fif" in kept()


@pytest.mark.parametrize(
    "parameters",
    [
        {"file": "../private_raw.fif"},
        {"file": "link_raw.fif"},
        {"public": "../x"},
        {"demo": "nothing"},
        {"vep.tau": "7"},
        {"stability.runs": "200"},
        {"vep": "1", "vep.tau": "0.5"},
    ],
)
def test_a_bad_link_says_so_and_opens_nothing(folder, monkeypatch, parameters):
    monkeypatch.setenv("VEPCORE_DATA_DIR", str(folder / "data"))
    app = app_test("pages/1_Data.py")
    app.query_params.update(parameters)
    app.run()
    assert not app.exception
    assert "could not be followed" in app.warning[0].value
    assert app.session_state["source"].path is None


@pytest.mark.parametrize("script", SCRIPTS)
@pytest.mark.parametrize("door", ["password", "login"])
def test_every_page_is_guarded(monkeypatch, script, door):
    if door == "password":
        monkeypatch.setenv("VEPCORE_PASSWORD", PASSWORD)
    else:
        monkeypatch.setattr("vepcore.dashboard.server.access._secrets", lambda: {"auth": {}})
    app = app_test(script).run()
    assert [button.label for button in app.button] == ["Enter" if door == "password" else "Log in"]
    assert not app.exception
    assert not app.markdown
    assert "source" not in app.session_state


def test_the_list_of_allowed_accounts():
    allowed = ["a@example.org", "@Lab.example"]
    emails = [
        "A@example.org",
        "b@lab.example",
        "b@example.org",
        "b@x.lab.example",
        "lab.example",
        None,
    ]
    users = [{"email": email, "email_verified": True} for email in emails]
    assert [is_allowed(user, allowed) for user in users] == [True] * 2 + [False] * 4


def test_an_address_counts_only_if_the_provider_has_verified_it():
    user, allowed = {"email": "a@example.org"}, ["a@example.org"]
    claims = [True, "true", "True", False, "false", "False", None, "", 0]
    admitted = [is_allowed(user | {"email_verified": claim}, allowed) for claim in claims]
    assert admitted == [True] * 3 + [False] * 6
    assert not is_allowed(user, allowed)


def test_a_misplaced_list_lets_nobody_in_however_the_server_was_started(monkeypatch):
    secrets = {"auth": {"allowed": ["@lab.example"]}}
    monkeypatch.setattr("vepcore.dashboard.server.access._secrets", lambda: secrets)
    app = app_test().run()
    assert "allowed under [auth]" in app.text[0].value
    assert not app.button
    assert "source" not in app.session_state


def status_of(address, path, **headers):
    with closing(HTTPConnection(address, timeout=30)) as connection:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status


@pytest.mark.browser
def test_the_password_on_a_direct_link_behind_the_documented_proxy(tab, folder, tmp_path):
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if nginx is None:
        missing("No nginx on PATH; install it to try the reverse proxy.")
    flags = ["--base-path", "vep", "--data-dir", str(folder / "data")]
    with serve(*flags, env={"VEPCORE_PASSWORD": PASSWORD}, base="/vep") as upstream:
        (location,) = re.findall(
            r"```nginx\n(.*?)```", (ROOT / "docs/lab-server.md").read_text(), re.S
        )
        front = f"127.0.0.1:{free_port()}"
        temporary = "".join(
            f"{kind}_temp_path {tmp_path};"
            for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} "
            f"http {{ access_log off; {temporary} server {{ listen {front}; "
            f"{location.replace('http://127.0.0.1:8501', upstream)} }} }}"
        )
        proxy = subprocess.Popen([nginx, "-e", "stderr", "-c", tmp_path / "nginx.conf"])
        try:
            wait_for_server(f"http://{front}/vep", proxy)
            closed = {"_stcore/metrics": 403, "/_stcore/%6detrics": 403, "media/0a1b.csv": 401}
            assert {p: status_of(front, f"/vep/{p}") for p in closed} == closed
            visit(tab, f"http://{front}/vep/Data?file=shared_raw.fif")
            for typed in ("wrong", PASSWORD):
                assert "shared" not in tab.locator("body").inner_text()
                tab.get_by_role("textbox").fill(typed)
                tab.get_by_role("button", name="Enter").click()
                tab.get_by_text(
                    "shared_raw.fif" if typed == PASSWORD else "not the password"
                ).first.wait_for()
            settle(tab)
            upload(tab, folder / "private_raw.fif")
            assert widget(tab, "timeline").is_visible()
        finally:
            proxy.kill()
            proxy.wait()


def test_the_defaults_are_private():
    config = tomllib.loads((ROOT / ".streamlit/config.toml").read_text())
    assert config["server"]["address"] == "localhost"
    assert config["browser"]["gatherUsageStats"] is False
    assert config["client"]["showErrorDetails"] == "none"
    assert config["client"]["disableDataExport"] is True
    assert "--server.address=localhost" in server_command("", 8501)


def test_serving_beyond_localhost_without_a_door_warns(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert "no password" in exposure_warning("0.0.0.0")
    assert [exposure_warning(host) for host in ("localhost", "127.0.0.1", "::1")] == [None] * 3
    with monkeypatch.context() as patch:
        patch.setenv("VEPCORE_PASSWORD", PASSWORD)
        assert exposure_warning("0.0.0.0") is None
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit/secrets.toml").write_text("[auth]")
    assert exposure_warning("0.0.0.0") is None
