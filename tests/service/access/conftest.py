import pytest

from tests.servers import client_for, serving
from tests.service.access.keys import ROOT_KEY, bearing


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """The URL and the process of a real server that has keys."""
    settings = {"api_keys": f"{ROOT_KEY},spare-key", "solver_processes": 1, "job_slots": 1}
    with serving(tmp_path_factory.mktemp("keys"), **settings) as started:
        yield started


@pytest.fixture(scope="package")
def admin(server):
    """A client with the environment's key, which a request's own headers override."""
    with client_for(server[0], headers=bearing(ROOT_KEY)) as session:
        yield session
