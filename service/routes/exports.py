"""An office's data as CSV."""

from service.web.routing import api_router

router = api_router("offices")
