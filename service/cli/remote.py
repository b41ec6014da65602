"""Solves as a job on a server, and stays with the job while the server restarts."""

from contextlib import suppress
from time import monotonic, sleep
from typing import Any
from uuid import uuid4

import httpx
from pydantic import ValidationError

from schemas.designs import Progress
from schemas.jobs import UNFINISHED, Job
from schemas.problems import ProblemDetails
from service.cli.errors import BadInputError, CommandError, invalid, printable
from service.cli.progress import ProgressBar

POLL_SECONDS = 0.5
PATIENCE_SECONDS = 300
MAX_PAUSE_SECONDS = 30
TIMEOUT = httpx.Timeout(60, connect=10)
PASSING = {429, 502, 503, 504}
LOOPBACK = {"localhost", "127.0.0.1", "::1"}


def solve_remotely(request: bytes, url: str, api_key: str | None, bar: ProgressBar) -> bytes:
    with _open(url, api_key) as client:
        server = _Server(client, bar)
        headers = {"Content-Type": "application/json", "Idempotency-Key": uuid4().hex}
        job = server.job("POST", "/v1/jobs", content=request, headers=headers)
        path = f"/v1/jobs/{job.id}"
        try:
            bar.say(f"Job {job.id}")
            while job.status in UNFINISHED:
                bar.show(job.progress or Progress(stage=job.status, fraction=0))
                job = server.job("GET", path, params={"wait": POLL_SECONDS})
        except KeyboardInterrupt:
            with suppress(httpx.HTTPError):
                client.post(f"{path}/cancel", timeout=5).raise_for_status()
                bar.say("The job is cancelled.")
            raise
        if job.failure and job.failure.errors:
            raise invalid(job.failure.errors)
        return server.call("GET", f"{path}/result").content  # or a 409 that says why not


def _open(url: str, api_key: str | None) -> httpx.Client:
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


class _Server:
    def __init__(self, client: httpx.Client, bar: ProgressBar) -> None:
        self._client, self._bar = client, bar
        self._url = client.base_url.copy_with(userinfo=b"")
        self._reached = False

    def job(self, method: str, path: str, **options: Any) -> Job:
        reply = self.call(method, path, **options)
        try:
            return Job.model_validate_json(reply.content)
        except ValidationError:
            raise self._stranger(reply) from None

    def call(self, method: str, path: str, **options: Any) -> httpx.Response:
        """Retry what may pass. The idempotency key makes that safe for a submission too."""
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
            if monotonic() > deadline:
                raise CommandError(f"{trouble} Gave up on {method} {path}.")
            if trouble != told:
                self._bar.say(f"{trouble} Retrying.")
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
