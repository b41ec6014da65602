"""What offices do by themselves: connections, tasks and deliveries."""

from service.web.routing import api_router

router = api_router("automation")
