import os
import re
import subprocess
import sys
from pathlib import Path

import httpx

from tests.servers import serving

EXAMPLE = Path(__file__).parents[1] / "examples" / "booking"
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
