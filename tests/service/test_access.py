"""Keys, the guard against foreign pages, body limits, logs and metrics."""

import asyncio
import json
import socket

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families
from structlog.testing import capture_logs

from service.app import create_app
from service.settings import Settings
from tests.jobs import QUICK, result, submit
from tests.servers import PATIENCE, client_for, serving

KEY = {"Authorization": "Bearer first-secret"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    settings = {"max_json_mb": 0.01, "max_csv_mb": 0.05, "solver_processes": 1}
    folder = tmp_path_factory.mktemp("keyed")
    with serving(folder, api_keys="first-secret, second-secret", **settings) as started:
        yield started


@pytest.fixture
def stranger(server):
    with client_for(server[0]) as session:
        yield session


@pytest.fixture
def member(server):
    with client_for(server[0], headers=KEY) as session:
        yield session


def get_from(app, path, headers=None):
    """For requests that need no running service."""
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://localhost")
    return asyncio.run(client.get(path, headers=headers))


def test_every_private_operation_needs_a_key(stranger):
    paths = stranger.get("/openapi.json").json()["paths"]
    private = [path for path in paths if path.startswith("/v1/") or path == "/metrics"]
    assert {"/v1/jobs", "/v1/designs", "/metrics"} <= set(private)
    for path in private:
        for method in paths[path]:
            reply = stranger.request(method, path)
            assert (reply.status_code, reply.headers["www-authenticate"]) == (401, "Bearer"), path
            assert reply.headers["content-type"] == "application/problem+json"


@pytest.mark.parametrize(
    ("header", "status"),
    [
        (b"Bearer first-secret", 200),
        (b"bearer  second-secret", 200),
        (b"Bearer first-secre", 401),
        (b"Bearer first-secret,second-secret", 401),
        (b"Basic first-secret", 401),
        (b"Bearer", 401),
        (b"Bearer \xff\xe9", 401),
        (b"Bearer " + b"k" * 30_000, 401),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_only_a_whole_key_opens(stranger, header, status):
    assert stranger.get("/v1/jobs", headers={"Authorization": header}).status_code == status


def test_probes_and_pages_need_no_key(stranger):
    for path in ("/healthz", "/readyz", "/", "/docs", "/static-offline-docs/swagger-ui.css"):
        assert stranger.get(path).status_code == 200, path
    for path in ("/public/nothing", "/static/nothing", "/public/%2e%2e/v1/jobs"):
        assert stranger.get(path).status_code == 404, path


def test_a_key_works_under_any_host_name(member):
    assert member.get("/v1/jobs", headers={"Host": "signals.example"}).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": "rebound.example"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
        {"Host": "localhost.rebound.example"},
        {"Host": "127.0.0.1.rebound.example"},
        {"Host": b"\xff[:"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"},
    ],
    ids=str,
)
def test_without_keys_a_foreign_page_is_refused(client, headers):
    assert client.post("/v1/designs", json=QUICK, headers=headers).status_code == 403
    assert client.post("/v1/jobs/any/cancel", headers=headers).status_code == 403
    assert client.get("/v1/jobs", headers=headers).status_code == 403
    assert client.get("/healthz", headers=headers).status_code == 200


@pytest.mark.parametrize("host", ["localhost:8000", "LOCALHOST", "127.0.0.1:9", "[::1]:8000"])
def test_without_keys_the_own_page_is_served(client, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert client.post("/v1/designs", json=QUICK, headers=headers).status_code == 200


def test_a_link_from_another_site_opens_the_docs(client):
    headers = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    assert client.get("/docs", headers=headers).status_code == 200


def test_an_allowed_host_name_is_served():
    app = create_app(Settings(allowed_hosts="Signals.example"))
    proxied = {"Host": "localhost", "Origin": "https://signals.example"}
    for headers, status in [
        ({"Host": "signals.example:8000"}, 200),
        ({"Host": "other.example"}, 403),
        (proxied | {"Sec-Fetch-Site": "same-origin"}, 200),
        (proxied | {"Sec-Fetch-Site": "cross-site"}, 403),
    ]:
        assert get_from(app, "/docs", headers).status_code == status, headers


def test_a_body_declared_too_large_is_refused_unread(server):
    port = int(server[0].rpartition(":")[2])
    with socket.create_connection(("127.0.0.1", port), PATIENCE) as connection:
        connection.sendall(
            b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer first-secret\r\n"
            b"Content-Length: 999999999999\r\n\r\n"
        )
        assert connection.recv(100).startswith(b"HTTP/1.1 413")


@pytest.mark.parametrize("chunked", [False, True])
def test_the_json_limit_is_exact(member, chunked):
    def post(size):
        body = json.dumps(QUICK).ljust(size).encode()
        return member.post("/v1/designs", content=iter([body[:99], body[99:]]) if chunked else body)

    assert post(10_000).status_code == 200
    refused = post(10_001)
    assert refused.status_code == 413
    assert "WORKSIGNAL_MAX_JSON_MB" in refused.json()["detail"]


@pytest.mark.parametrize("path", ["/v1/priors/forecast", "/v1/calibrations"])
def test_csv_has_a_limit_of_its_own(member, path):
    def post(size, kind):
        return member.post(path, content=iter([b"x" * size]), headers={"Content-Type": kind})

    assert post(50_000, "text/csv").status_code == 422
    assert "WORKSIGNAL_MAX_CSV_MB" in post(50_001, "text/csv").json()["detail"]
    assert post(50_000, "application/json").status_code in (413, 415)


def test_a_request_id_joins_the_reply_to_the_log(server, member):
    job_id = submit(member, QUICK, **{"X-Request-ID": "from-proxy"})
    reply = member.get("/v1/jobs/%0A%1B%22", headers={"X-Request-ID": b"\xff {"})
    fresh = reply.headers["x-request-id"]
    assert fresh.isalnum()

    process = server[1]
    (line,) = process.wait_until(
        lambda: [line for line in process.events("request") if line["request_id"] == fresh]
    )
    assert (line["method"], line["path"], line["status"]) == ("GET", '/v1/jobs/\n\x1b"', 404)
    accepted = {line["request_id"]: line["job_id"] for line in process.events("job accepted")}
    assert accepted["from-proxy"] == job_id
    log = process.log.read_text()
    assert all(json.loads(line)["timestamp"] for line in log.split("\n")[:-1])
    assert "secret" not in log


def test_a_bug_is_a_500_that_points_at_the_log():
    app = create_app(Settings())
    app.get("/bug")(lambda: 1 / 0)
    with capture_logs() as lines:  # or structlog would spend seconds on drawing the traceback
        reply = get_from(app, "/bug")
    assert lines[0]["event"] == "request failed"
    assert (reply.status_code, reply.headers["content-type"]) == (500, "application/problem+json")
    assert reply.headers["x-request-id"] in reply.json()["detail"]


def test_metrics_count_requests_by_route_and_jobs_by_status(member):
    def scrape():
        families = text_string_to_metric_families(member.get("/metrics").text)
        return {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}

    results = ("worksignal_requests_total", "GET", "/v1/jobs/{id}/result", "200")
    before = scrape()
    result(member, submit(member, QUICK))
    member.get("/made-up")
    after = scrape()
    assert after[results] == before.get(results, 0) + 1
    assert after["worksignal_jobs", "succeeded"] > before["worksignal_jobs", "succeeded"]
    assert after["worksignal_workers",] == after["worksignal_database_up",] == 1
    assert "made-up" not in str(after)
