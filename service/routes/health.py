"""Routes for monitors and load balancers."""

from fastapi import APIRouter

from schemas.health import Health

router = APIRouter(tags=["operations"])


@router.get("/healthz", operation_id="getHealth")
async def get_health() -> Health:
    """Answer as long as the process runs."""
    return Health(status="ok")
