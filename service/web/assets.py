"""Sends files that never change while the process runs, compressed once and cacheable."""

import gzip
import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from fastapi import Request, Response

# Named here because the system's own table differs from machine to machine.
MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


@dataclass(frozen=True)
class _Asset:
    compressed: bytes
    etag: str


@cache
def _load(path: Path) -> _Asset:
    content = path.read_bytes()
    digest = hashlib.sha256(content).hexdigest()[:20]
    return _Asset(gzip.compress(content, compresslevel=6), f'W/"{digest}"')


def send_file(request: Request, path: Path, headers: dict[str, str]) -> Response:
    """Blocks on the first call for a file, so call it from a thread."""
    asset, media_type = _load(path), MEDIA_TYPES[path.suffix]
    headers = headers | {
        "ETag": asset.etag,
        "Vary": "Accept-Encoding",
        "X-Content-Type-Options": "nosniff",
    }
    if asset.etag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if "gzip" in request.headers.get("accept-encoding", ""):
        return Response(asset.compressed, 200, headers | {"Content-Encoding": "gzip"}, media_type)
    return Response(gzip.decompress(asset.compressed), 200, headers, media_type)
