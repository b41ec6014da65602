"""HEAD and Allow, on every route."""

import re

import pytest


@pytest.fixture
def paths(client):
    """Each documented path, with made-up parameters, and its methods."""
    documented = client.get("/openapi.json").json()["paths"]
    found = {re.sub(r"{\w+}", "2026-01-05", path): set(documented[path]) for path in documented}
    pages = ("/", "/docs", "/openapi.json", "/static-offline-docs/favicon.png")
    return found | {page: {"get"} for page in pages}


def test_head_gives_the_headers_of_get_and_no_body(client, paths):
    for path in (path for path in paths if "get" in paths[path]):
        got, head = client.get(path), client.head(path)
        assert (head.status_code, head.content) == (got.status_code, b""), path
        assert head.headers["content-type"] == got.headers["content-type"], path
    assert client.head("/healthz").headers["content-length"] == str(len('{"status":"ok"}'))
    assert 'method="HEAD",route="/healthz",status="200"' in client.get("/metrics").text


def test_allow_lists_every_method_of_a_path(client, paths):
    for path, methods in paths.items():
        reply = client.options(path)
        if reply.is_success:  # a route that answers other origins
            continue
        expected = methods | {"head"} if "get" in methods else methods
        assert reply.status_code == 405, path
        assert set(reply.headers["allow"].lower().split(", ")) - {"options"} == expected, path
    assert client.delete("/v1/policies").headers["allow"] == "GET, HEAD, POST"
    assert client.head("/v1/designs").headers["allow"] == "POST"
