import pytest

from tests.postgres import new_database, postgres_server
from tests.servers import client_for, serving


@pytest.fixture(scope="session")
def url(tmp_path_factory):
    """One real server, without keys and on SQLite, for every test that leaves it unharmed."""
    with serving(tmp_path_factory.mktemp("server")) as (address, _):
        yield address


@pytest.fixture
def client(url):
    with client_for(url) as session:
        yield session


@pytest.fixture(scope="session")
def postgres():
    """One PostgreSQL for every test that leaves it running."""
    with postgres_server() as server:
        yield server


@pytest.fixture
def postgres_url(postgres):
    return new_database(postgres)
