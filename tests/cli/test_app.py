"""How `vepcore app` starts its server."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

LOCAL = ["localhost", "127.0.0.1", "::1"]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    for name in ("home", "work"):
        (tmp_path / name / ".streamlit").mkdir(parents=True)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path / "work")
    return tmp_path / "home/.streamlit"


@pytest.fixture
def start(run, monkeypatch):
    """Run the command up to the server's start; gives the result and Streamlit's options."""

    def invoke(*flags):
        options = {}

        def execv(program, command):
            for name, _, value in (each[2:].partition("=") for each in command if "=" in each):
                options.setdefault(name, []).append(value)
            sys.exit(0)

        monkeypatch.setattr(os, "execv", execv)
        return run("app", *flags), options

    return invoke


@pytest.mark.parametrize(
    ("secrets", "words"),
    [
        ('[auth]\nallowed = ["@lab.example"]', "allowed under [auth]"),
        ('[auth.lab]\nallowed = "@lab.example"', "allowed under [auth.lab]"),
        ('[auth]\n[other]\nallowed = ["@lab.example"]', "allowed under [other]"),
        ('allowed_emails = ["a@lab.example"]\n[auth]', "has allowed_emails"),
        ('allowed = ["@lab.example"]', "no [auth]"),
        ('allowed = "a@lab.example, b@lab.example"\n[auth]', "Mend the list"),
    ],
)
def test_a_list_that_would_not_work_stops_the_start(start, home, secrets, words):
    (home / "secrets.toml").write_text(secrets)
    result, options = start()
    assert words in result.refusal
    assert not options


def test_the_users_config_wins_over_the_bundled_one_but_opens_no_port(start, home, monkeypatch):
    (home / "config.toml").write_text(
        '[server]\nmaxUploadSize = 5\naddress = "0.0.0.0"\ndisconnectedSessionTTL = 1\n'
        '[theme]\nprimaryColor = "red"\n[client]\ntoolbarMode = "auto"'
    )
    (home.parents[1] / "work/.streamlit/config.toml").write_text('client.toolbarMode = "minimal"')
    monkeypatch.setenv("STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL", "2")
    assert start()[1] == {
        "server.address": ["localhost"],
        "server.allowedHosts": LOCAL,
        "server.maxUploadSize": ["5"],
        "client.toolbarMode": ["minimal"],
        "theme.light.primaryColor": ["red"],
        "theme.dark.primaryColor": ["red"],
    }


def test_the_names_that_the_server_answers_to(start, home, monkeypatch):
    def names(*flags):
        return start(*flags)[1]["server.allowedHosts"]

    pasted = ("--allow-host", "https://Lab.example:8443/vep")
    assert names() == names("--base-path", "vep") == LOCAL
    assert names("--host", "0.0.0.0") == ["*"]
    assert names("--host", "0.0.0.0", *pasted) == [*LOCAL, "lab.example"]
    monkeypatch.setenv("VEPCORE_PASSWORD", "secret")
    assert (names(), names("--base-path", "vep")) == (LOCAL, ["*"])
    (home / "config.toml").write_text('server.allowedHosts = ["own.example"]')
    secrets = 'allowed = ["@a.example"]\nauth.redirect_uri = "https://a.example/oauth2callback"'
    (home / "secrets.toml").write_text(secrets)
    assert names("--base-path", "vep") == [*LOCAL, "own.example", "a.example"]


@pytest.mark.timeout(120)
def test_a_server_moves_on_from_a_busy_port_and_refuses_a_strange_name(home):
    (home / "config.toml").write_text("[server]\nheadless = true\nshowEmailPrompt = false")
    command = [sys.executable, "-u", "-m", "vepcore", "app", "--host", "127.0.0.1"]
    with ExitStack() as stack:
        # If something else holds the port, it is busy all the same.
        with suppress(OSError):
            stack.enter_context(socket.create_server(("127.0.0.1", 8501)))
        server = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        stack.callback(server.kill)
        urls = (line for line in server.stdout if "http://127.0.0.1:" in line)
        port = int(next(urls).rpartition(":")[2])
        assert port > 8501

        def session(name):
            own = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            return connect(f"ws://{name}:{port}/_stcore/stream", sock=own, proxy=None)

        with session("localhost"), pytest.raises(InvalidStatus, match="403"), session("a.example"):
            pass
