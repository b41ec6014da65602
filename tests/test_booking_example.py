import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.servers import serving

ROOT = Path(__file__).parents[1]
EXAMPLE = ROOT / "examples" / "booking"
KEY = "a-key-for-the-booking-example"


def test_the_example_goes_from_two_files_to_a_week_that_workers_can_read(tmp_path):
    with serving(tmp_path, api_keys=KEY, solver_processes=1, job_slots=0) as (url, _):
        run = subprocess.run(
            [sys.executable, EXAMPLE / "run.py", url],
            env=os.environ | {"WORKSIGNAL_API_KEY": KEY},
            capture_output=True,
            text=True,
        )
        assert run.returncode == 0, run.stderr
        page_url = run.stdout.split()[-1]
        page = httpx.get(page_url, trust_env=False)
        history_url = page_url.replace("/public/", "/v1/") + "/announcements"
        assert httpx.get(history_url, trust_env=False).status_code == 401

    week = re.findall(r"^(2026-01-1\d)  (\w+): (.*)$", run.stdout, re.MULTILINE)
    assert [label for _, label, _ in week] == ["Red", "Green", "Red", "Red", "Red"]
    assert all(day in page.text and message in page.text for day, _, message in week)
    assert "Warning" not in run.stdout


def test_the_example_files_say_that_they_are_synthetic():
    assert [file.read_text()[:9] for file in EXAMPLE.glob("*.csv")] == ["SYNTHETIC"] * 3


@pytest.mark.skipif(not (shutil.which("jq") and shutil.which("curl")), reason="needs jq and curl")
def test_the_commands_in_the_guide_run(url):
    guide = (ROOT / "docs" / "integration.md").read_text("utf-8")
    script = re.search(r"```sh\n(API=.*?)```", guide, re.DOTALL)[1]
    run = subprocess.run(
        ["sh", "-ec", script.replace("http://127.0.0.1:8000", url)],
        cwd=ROOT,
        env=os.environ | {"no_proxy": "127.0.0.1"},
        capture_output=True,
        text=True,
    )
    assert '"label": "Red"' in run.stdout, run.stderr
    assert "Nothing contradicts the promise" in run.stdout
