"""The container files. No test builds the image; these run what it would, as plain processes."""

import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml

from service.settings import PREFIX, Settings
from tests.jobs import QUICK, QUICK_VALUE, result, submit
from tests.servers import COMMAND, Process, client_for, eventually

ROOT = Path(__file__).parent.parent
COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_the_compose_file_meets_the_compose_specification():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, COMPOSE], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_image_is_not_root_and_is_given_what_it_copies():
    recipe = (ROOT / "Dockerfile").read_text()
    assert int(re.findall(r"^USER (\d+)$", recipe, re.MULTILINE)[-1]) > 0
    copies = re.findall(r"^COPY (?!--from)(.+) \S+$", recipe, re.MULTILINE)
    copied = {name for names in copies for name in names.split()}
    admitted = re.findall(r"^!(.+)$", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert copied == set(admitted)
    assert all((ROOT / name).exists() for name in copied)


def test_the_compose_commands_run_a_job(tmp_path, postgres_url):
    def start(name):
        variables = SERVICES[name]["environment"]
        ours = [key.removeprefix(PREFIX).lower() for key in variables if key.startswith(PREFIX)]
        assert Settings(database=variables["WORKSIGNAL_DATABASE"])
        settings = {key: {"database": postgres_url, "api_keys": "key"}[key] for key in ours}
        return stack.enter_context(
            Process(tmp_path, *SERVICES[name]["command"], command=COMMAND, port=0, **settings)
        )

    with ExitStack() as stack:
        # All at once on an empty database, as `docker compose up` starts them.
        api = start("api")
        workers = [start("worker") for _ in range(SERVICES["worker"]["deploy"]["replicas"])]
        url = api.wait_for_event("serving")["url"]
        client = stack.enter_context(client_for(url, headers={"Authorization": "Bearer key"}))
        eventually(lambda: client.get("/readyz").json()["workers"] == len(workers), "the workers")
        assert result(client, submit(client, QUICK))["value"] == pytest.approx(QUICK_VALUE)

        probe = SERVICES["api"]["healthcheck"]["test"][-1]
        probe = [sys.executable, "-c", probe.replace("127.0.0.1:8000", url.removeprefix("http://"))]
        assert subprocess.run(probe).returncode == 0
        for process in (api, *workers):
            process.terminate()
        assert {process.wait() for process in (api, *workers)} == {0}
        assert subprocess.run(probe, capture_output=True).returncode == 1


def test_the_manual_gives_every_setting():
    manual = (ROOT / "docs/operations.md").read_text()
    listed = set(re.findall(r"^\| `WORKSIGNAL_(\w+)`", manual, re.MULTILINE))
    assert listed == {name.upper() for name in Settings.model_fields}
