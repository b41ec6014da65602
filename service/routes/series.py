"""Attendance and risk by date, from the files that offices have."""

from service.web.routing import api_router
from service.web.uploads import UploadRoute

router = api_router("series", UploadRoute)
