"""The requests in tests/requests/. Each file holds a `request` and the `hazard` that it tests."""

import json
from pathlib import Path

FOLDER = Path(__file__).with_name("requests")


def stored_request(name):
    return json.loads((FOLDER / f"{name}.json").read_text())["request"]


def names_in(folder):
    return sorted(f"{folder}/{path.stem}" for path in (FOLDER / folder).glob("*.json"))
