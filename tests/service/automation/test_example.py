import re
import subprocess
import sys
from pathlib import Path

from tests.servers import client_for, eventually, free_port, serving
from tests.service.offices.workplace import ok

EXAMPLES = Path(__file__).parents[3] / "examples"


def test_the_example_file_runs_an_office(tmp_path):
    port, file, output = str(free_port()), tmp_path / "connections.toml", tmp_path / "output"
    file.write_text((EXAMPLES / "connections.toml").read_text().replace("8025", port))
    settings = {"connections": file, "solver_processes": 1, "poll_seconds": 0.05}
    with serving(tmp_path, **settings) as (url, _), client_for(url) as client:
        with output.open("w") as stream:
            line = [sys.executable, EXAMPLES / "connections.py", url, port]
            script = subprocess.Popen(line, stdout=stream, stderr=stream)

        def has_printed_twice():
            assert script.poll() is None, output.read_text()
            return len(re.findall(r"^/\w+: ", output.read_text(), re.MULTILINE)) >= 2

        try:
            eventually(has_printed_twice, "the example's messages")
            (office,) = ok(client.get("/v1/offices"))["items"]
            path = f"/v1/offices/{office['id']}"

            def tasks():
                found = ok(client.get(f"{path}/automation"))["tasks"]
                return all(each["done_at"] or each["trouble"] for each in found[1:]) and found

            assert [each["trouble"] for each in eventually(tasks, "its tasks")] == [None] * 3
        finally:
            script.terminate()
            script.wait()
        message = ok(client.get(f"{path}/notice"))["message"]
        assert len(client.get(f"{path}/attendance.csv").text.splitlines()) == 1 + 20
    assert message in output.read_text()
    assert "/booking: notice.issued" in output.read_text()
