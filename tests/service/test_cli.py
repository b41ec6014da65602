"""The `worksignal` command."""

import json
import os
import pty
import signal
import socket
import sqlite3
import subprocess
from contextlib import closing

import httpx
import pytest
from click.testing import CliRunner
from pydantic import ValidationError

from service.cli import main, remote, signals, startup
from service.cli.errors import BadInputError
from service.cli.listening import choose_address
from service.settings import Settings
from tests.jobs import ENDLESS, H_075, QUICK, QUICK_VALUE, look
from tests.servers import COMMAND, environment, free_port


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the command in this process. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(startup, "configure_logs", lambda _: None)
    monkeypatch.setattr(signals, "on_stop", lambda _: None)

    def invoke(*arguments, stdin=None, **settings):
        monkeypatch.setattr(os, "environ", environment(**settings))
        return CliRunner().invoke(main, arguments, stdin, catch_exceptions=False)

    return invoke


@pytest.fixture(params=["here", "on a server"])
def where(request):
    return [] if request.param == "here" else ["--url", request.getfixturevalue("url")]


def test_design_prints_only_the_design(run, where, tmp_path):
    (tmp_path / "from windows.json").write_text(json.dumps(QUICK), "utf-16")
    done = run("design", "from windows.json", *where)
    assert done.exit_code == 0
    assert json.loads(done.stdout)["value"] == pytest.approx(QUICK_VALUE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not valid JSON"),
        (json.dumps(QUICK).replace("0.4", "40"), "max_occupancy: Give a share between 0 and 1"),
        (json.dumps(QUICK | {"\x1b[2J": 1}), "/\\x1b[2J: Unknown field"),
        (json.dumps(H_075).replace("risk*", "rusk*"), "/preference/expression"),
    ],
    ids=["syntax", "percent", "escape", "formula"],
)
def test_a_bad_request_names_the_field(run, where, text, message):
    done = run("design", "-", *where, stdin=text)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr


def test_a_long_solve_shows_a_bar_and_ctrl_c_ends_it(where, client, tmp_path):
    (tmp_path / "long.json").write_text(json.dumps(ENDLESS))
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [COMMAND, "design", tmp_path / "long.json", *where],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=environment() | {"TERM": "xterm", "TTY_INTERACTIVE": "1"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        os.close(terminal)
        shown = b""
        while "━".encode() not in shown or b"gap" not in shown:
            shown += os.read(screen, 4096)
        command.send_signal(signal.SIGINT)
        assert (command.wait(), command.stdout.read()) == (130, b"")
    os.close(screen)
    if where:
        assert look(client, shown.split()[1].decode())["status"] == "cancelled"


def test_a_remote_design_outlasts_a_full_queue_and_a_restart(run, monkeypatch):
    job = {"id": "j", "status": "queued", "attempts": 0, "created_at": "2030-01-01T00:00:00Z"}
    script = [
        httpx.Response(429, headers={"Retry-After": "7"}),
        httpx.ReadError("reset"),
        httpx.Response(202, json=job),
        httpx.ConnectError("refused"),
        httpx.Response(503),
        httpx.Response(200, json=job | {"status": "succeeded"}),
        httpx.Response(200, json={"value": 1}),
    ]
    sent, pauses = [], []

    def answer(_, request):
        sent.append(request)
        if isinstance(step := script.pop(0), Exception):
            raise step
        return step

    monkeypatch.setattr(httpx.HTTPTransport, "handle_request", answer)
    monkeypatch.setattr(remote, "sleep", pauses.append)
    done = run("design", "-", stdin="{}", url="http://127.0.0.1", api_keys="one,two")
    assert json.loads(done.stdout) == {"value": 1}
    assert pauses == [7, 1, 1, 1]
    assert len({request.headers["idempotency-key"] for request in sent[:3]}) == 1
    assert {request.headers["authorization"] for request in sent} == {"Bearer one"}


def test_a_server_that_is_not_there_is_reported_at_once(run, url):
    absent = run("design", "-", "--url", f"http://127.0.0.1:{free_port()}", stdin="{}")
    assert (absent.exit_code, "Cannot reach" in absent.stderr) == (1, True)
    wrong_path = run("design", "-", "--url", f"{url}/docs", stdin="{}")
    assert (wrong_path.exit_code, "Check --url" in wrong_path.stderr) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "settings", "code", "message"),
    [
        ("design missing.json", {}, 2, "No such file"),
        ("design .", {}, 2, "Is a directory"),
        ("design - --url localhost:8000", {}, 2, "--url: Give"),
        ("serve --port 70000", {}, 2, "--port: "),
        ("serve", {"port": "eighty"}, 2, "WORKSIGNAL_PORT: "),
        ("serve", {"api_keys": "my secret"}, 2, "WORKSIGNAL_API_KEYS: "),
        ("serve", {"allowed_hosts": "https://a.example"}, 2, "no scheme"),
        ("worker --database mysql://u:secret@h/d", {}, 2, "--database: Give sqlite:///FILE"),
        ("worker --database sqlite://", {}, 2, "Name a file"),
        ("worker --job-slots 0", {}, 2, "would do nothing"),
        ("worker --database sqlite:///no/folder.db", {}, 1, "unable to open"),
        ("worker --database postgresql://u:my@secret@/d", {}, 2, "as %40"),
        ("worker --database postgresql://u:my@/secret@/d", {}, 2, "as %40"),
        ("worker --database postgresql://u:my@?secret=1@/d", {}, 2, "as %40"),
        (
            "worker --database postgresql://u@/d?host=/nonexistent&password=my&secret=1",
            {},
            1,
            "an &",
        ),
        (
            "worker --database postgres://u@org:my%40secret@/d?host=/nonexistent&application_name=a@b",
            {"database_wait_seconds": 0},
            1,
            "Cannot use the database",
        ),
        (
            "worker --database postgres://u:secret@/d?host=/nonexistent",
            {"database_wait_seconds": 0},
            1,
            "Cannot use the database",
        ),
    ],
)
def test_a_bad_option_is_named_and_no_secret_is(run, arguments, settings, code, message):
    done = run(*arguments.split(), **settings)
    assert done.exit_code == code
    assert message in done.stderr
    assert "secret" not in done.output


def test_settings_keep_their_secrets_from_a_program_too():
    with pytest.raises(ValidationError) as refusal:
        Settings(database="mysql://u:secret@h/d", api_keys="my secret")
    assert "secret" not in str(refusal.value)


def test_the_port_that_kubernetes_sets_for_a_service_is_ignored(monkeypatch):
    monkeypatch.setenv("WORKSIGNAL_PORT", "tcp://10.0.0.11:80")
    monkeypatch.setenv("WORKSIGNAL_PORT_80_TCP_PORT", "80")
    monkeypatch.setenv("WORKSIGNAL_SERVICE_HOST", "10.0.0.11")
    assert (Settings().port, Settings(port=9000).port) == (8000, 9000)


def test_a_busy_port_is_reported(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("serve", "--port", str(taken.getsockname()[1]))
    assert done.exit_code == 1
    assert "Choose another with --port" in done.stderr


def test_a_database_from_a_newer_version_is_refused(run):
    with closing(sqlite3.connect("worksignal.db")) as database, database:
        database.execute("CREATE TABLE job_version AS SELECT '9999' AS version_num")
    done = run("worker")
    assert done.exit_code == 1
    assert "A newer worksignal" in done.stderr


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "0"])
def test_beyond_loopback_needs_keys_or_consent(host):
    """Only the address is chosen here. Nothing binds it."""
    with pytest.raises(BadInputError, match="WORKSIGNAL_API_KEYS"):
        choose_address(Settings(host=host, api_keys=" , "))
    assert choose_address(Settings(host=host, api_keys="key"))
    assert choose_address(Settings(host=host, allow_no_keys=True))
    assert choose_address(Settings(host="localhost"))[1][0] == "127.0.0.1"
