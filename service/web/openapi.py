"""The OpenAPI document. `python -m service.web.openapi` prints it."""

import json
from typing import Any

from fastapi import FastAPI

from service.web.problems import MEDIA_TYPE


def describe(app: FastAPI) -> None:
    """Make `app.openapi()` give the document that generated clients need."""
    generate = app.openapi

    def document() -> dict[str, Any]:
        return app.openapi_schema or _label_problems(generate())

    app.openapi = document  # type: ignore[method-assign]


def _label_problems(document: dict[str, Any]) -> dict[str, Any]:
    """FastAPI files every documented reply under the route's own media type."""
    for path in document["paths"].values():
        for operation in path.values():
            for status, reply in operation["responses"].items():
                if int(status) >= 400 and "content" in reply:
                    reply["content"] = {MEDIA_TYPE: next(iter(reply["content"].values()))}
    return document


if __name__ == "__main__":
    from service.app import create_app
    from service.settings import Settings

    print(json.dumps(create_app(Settings()).openapi(), indent=2, ensure_ascii=False))
