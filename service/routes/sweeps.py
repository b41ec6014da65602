"""Several designs in one call."""

from fastapi import Request

from schemas.sweeps import Sweep, SweepRequest
from service.errors import BusyError
from service.processes.sweeper import Sweeper
from service.web.problems import documented
from service.web.routing import api_router

router = api_router("designs")


@router.post("/sweeps", operation_id="createSweep", responses=documented(BusyError))
async def create_sweep(body: SweepRequest, request: Request) -> Sweep:
    """Solve a list of design requests. The reply is a 200 even when some of them fail."""
    sweeper: Sweeper = request.app.state.sweeper
    return await sweeper.run(body, request.is_disconnected)
