"""Files that never change are compressed for the callers who accept that."""

import pytest


@pytest.mark.parametrize(
    ("accepted", "encoding"),
    [
        ("gzip, deflate, br", "gzip"),
        ("br;q=1, GZip ; q=0.5", "gzip"),
        ("gzip;q=0.001", "gzip"),
        ("*", "gzip"),
        ("gzip;q=0", None),
        ("br, gzip; Q=0.000, *", None),
        ("*;q=0, identity", None),
        ("notgzip", None),
        ("", None),
    ],
)
def test_gzip_is_sent_only_if_it_is_accepted(client, accepted, encoding):
    reply = client.get("/", headers={"Accept-Encoding": accepted})
    assert reply.headers.get("content-encoding") == encoding
    assert reply.text.lower().startswith("<!doctype html>")
