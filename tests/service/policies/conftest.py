import pytest

from tests.postgres import new_database
from tests.servers import client_for, serving


@pytest.fixture(scope="package")
def url_on_postgres(postgres, tmp_path_factory):
    folder = tmp_path_factory.mktemp("policies")
    with serving(folder, database=new_database(postgres), solver_processes=1) as (address, _):
        yield address


@pytest.fixture(params=["url", "url_on_postgres"], ids=["sqlite", "postgres"])
def client(request):
    """Every test of policies over HTTP runs on both databases."""
    with client_for(request.getfixturevalue(request.param)) as session:
        yield session
