"""The warm solver processes behind the routes that answer at once."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, LifoQueue
from typing import Any

from fastapi import Request

from schemas.designs import Design, DesignRequest
from service.errors import BusyError, UnavailableError
from service.solving import tasks
from service.solving.instant import is_instant
from service.solving.limits import DIRECT
from service.solving.process import Result, SolverDiedError, SolverProcess

# A solver stops by itself at its time limit; this is for one that hangs.
TIMEOUT_SECONDS = DIRECT.max_seconds + 30


class SolverPool:
    def __init__(self, size: int, max_waiting: int, *, warm: bool = True) -> None:
        """A pool that is not `warm` starts each process when it is first needed."""
        self.size, self.capacity, self.admitted = size, size + max_waiting, 0
        self._threads = ThreadPoolExecutor(size, "solver")
        self._processes = {SolverProcess() for _ in range(size if warm else 0)}
        self._idle = LifoQueue[SolverProcess]()
        self._closed = False
        for process in self._processes:
            self._idle.put(process)

    async def design(self, request: DesignRequest) -> Design:
        """A small closed form takes less time than the trip to a process, and runs no LP."""
        if is_instant(request):
            return tasks.design(request, DIRECT)
        return await self.run(tasks.design, request, DIRECT)

    async def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Run a module-level function in a free process, or refuse when too many calls wait."""
        if self.admitted >= self.capacity:
            raise BusyError(
                f"{self.admitted} solves are running or waiting. Try again, or use POST /v1/jobs."
            )
        self.admitted += 1
        try:
            return await asyncio.wrap_future(self._threads.submit(self._call, function, arguments))
        except SolverDiedError as error:
            raise UnavailableError(f"{error} Try again, or use POST /v1/jobs.") from error
        finally:
            self.admitted -= 1

    def _call(self, function: Callable[..., Result], arguments: tuple[Any, ...]) -> Result:
        process = self._take()
        try:
            return process.call(function, *arguments, timeout=TIMEOUT_SECONDS)
        finally:
            self._idle.put(process)

    def _take(self) -> SolverProcess:
        """A live process. Each thread holds one at most, so there are never more than `size`."""
        with suppress(Empty):
            while not (process := self._idle.get_nowait()).alive:
                process.close()
                self._processes.discard(process)
            return process
        if self._closed:
            raise SolverDiedError("The service is stopping.")
        process = SolverProcess()
        self._processes.add(process)
        return process

    def close(self) -> None:
        self._closed = True
        for process in list(self._processes):
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            process.close()


def pool_of(request: Request) -> SolverPool:
    pool: SolverPool = request.app.state.pool
    return pool
