from service.web.routing import api_router

router = api_router("jobs")
