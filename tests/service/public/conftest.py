from tests.service.offices.conftest import app, client, engine, set_clock
from tests.service.page.conftest import browser

__all__ = ["app", "browser", "client", "engine", "set_clock"]
