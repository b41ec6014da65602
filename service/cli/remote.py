"""Calls a server from the command line, and stays with a job while the server restarts."""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic, sleep
from typing import Any, TypeVar
from uuid import uuid4

import httpx
from pydantic import BaseModel, ValidationError

from schemas.designs import Progress
from schemas.jobs import UNFINISHED, Job
from schemas.problems import ProblemDetails
from service.cli.errors import BadInputError, CommandError, invalid, printable
from service.cli.progress import ProgressBar
from service.settings import LOOPBACK

POLL_SECONDS = 0.5
PATIENCE_SECONDS = 300
MAX_PAUSE_SECONDS = 30
TIMEOUT = httpx.Timeout(60, connect=10)
PASSING = {429, 502, 503, 504}

Model = TypeVar("Model", bound=BaseModel)


def solve_remotely(request: bytes, url: str, api_key: str | None, bar: ProgressBar) -> bytes:
    """Solve a request as a job on the server at `url`, and return the JSON of its design."""
    with client_for(url, api_key) as client:
        server = Server(client, on_retry=bar.say)
        headers = {"Content-Type": "application/json", "Idempotency-Key": uuid4().hex}
        job = server.read(Job, "POST", "/v1/jobs", content=request, headers=headers)
        path = f"/v1/jobs/{job.id}"
        try:
            bar.say(f"Job {job.id}")
            while job.status in UNFINISHED:
                bar.show(job.progress or Progress(stage=job.status, fraction=0))
                job = server.read(Job, "GET", path, params={"wait": POLL_SECONDS})
        except KeyboardInterrupt:
            with suppress(httpx.HTTPError):
                client.post(f"{path}/cancel", timeout=5).raise_for_status()
                bar.say("The job is cancelled.")
            raise
        if job.failure and job.failure.errors:
            raise invalid(job.failure.errors)
        return server.call("GET", f"{path}/result").content  # or a 409 that says why not


def client_for(url: str, api_key: str | None) -> httpx.Client:
    """Return a client of the server at `url`, which sends the first of the keys in `api_key`."""
    try:
        address = httpx.URL(url)
    except (httpx.InvalidURL, UnicodeError):
        address = httpx.URL()
    if address.scheme not in ("http", "https") or not address.host:
        raise BadInputError("--url: Give the server's address, such as http://127.0.0.1:8000.")
    key = (api_key or "").partition(",")[0].strip()
    if not (key.isascii() and key.isprintable()):
        raise BadInputError("--api-key: A key has only printable ASCII. Copy it again.")
    return httpx.Client(
        base_url=address,
        headers={"Authorization": f"Bearer {key}"} if key else {},
        timeout=TIMEOUT,
        trust_env=address.host not in LOOPBACK,  # a proxy cannot reach this machine's loopback
    )


class Server:
    """A worksignal server, whose refusals become the command's errors.

    With `on_retry`, which is told why, it retries what may pass. Each call must then be safe to
    repeat, as an idempotency key makes a submission.
    """

    def __init__(self, client: httpx.Client, on_retry: Callable[[str], None] | None = None) -> None:
        self._client, self._on_retry = client, on_retry
        self._url = client.base_url.copy_with(userinfo=b"")
        self._reached = False

    def read(self, model: type[Model], method: str, path: str, **options: Any) -> Model:
        """Make a call, and return its reply as a model."""
        reply = self.call(method, path, **options)
        try:
            return model.model_validate_json(reply.content)
        except ValidationError:
            raise self._stranger(reply) from None

    def call(self, method: str, path: str, **options: Any) -> httpx.Response:
        """Make a call, and return its reply if it succeeds."""
        deadline, told = monotonic() + PATIENCE_SECONDS, ""
        while True:
            try:
                reply = self._client.request(method, path, **options)
            except httpx.RequestError as error:
                trouble, pause = f"Cannot reach {self._url}: {error or 'no answer'}.", 1
                if not self._reached:
                    raise CommandError(f"{trouble} Check --url, and that it runs.") from None
            else:
                self._reached = True
                if reply.is_success:
                    return reply
                if reply.status_code not in PASSING:
                    raise self._refusal(reply)
                trouble, pause = self._refusal(reply).message, _pause(reply)
            if self._on_retry is None:
                raise CommandError(trouble)
            if monotonic() > deadline:
                raise CommandError(f"{trouble} Gave up on {method} {path}.")
            if trouble != told:
                self._on_retry(f"{trouble} Retrying.")
                told = trouble
            sleep(pause)

    def _refusal(self, reply: httpx.Response) -> CommandError:
        if reply.status_code == httpx.codes.UNAUTHORIZED:
            return BadInputError("The server needs a valid key. Set WORKSIGNAL_API_KEY.")
        try:
            problem = ProblemDetails.model_validate_json(reply.content)
        except ValidationError:
            return self._stranger(reply)
        if problem.errors:
            return invalid(problem.errors)
        if reply.status_code == httpx.codes.NOT_FOUND and reply.request.method == "POST":
            return self._stranger(reply)
        return CommandError(printable(problem.detail))

    def _stranger(self, reply: httpx.Response) -> CommandError:
        return CommandError(
            f"{self._url} answered {reply.status_code}, not as worksignal does. Check --url."
        )


def _pause(reply: httpx.Response) -> int:
    asked = reply.headers.get("retry-after", "")
    return min(max(int(asked), 1), MAX_PAUSE_SECONDS) if asked.isdecimal() else 1
