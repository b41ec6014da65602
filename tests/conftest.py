import os

import pytest

from service.solving.nursery import ONE_THREAD
from tests.postgres import new_database, postgres_server
from tests.servers import Process, client_for, serving

os.environ.update(ONE_THREAD)  # the tests run side by side, as solves do
Process.forks = True

# A test is slow if it is marked so, if its file imports one of these means of starting a process,
# if it uses one of these fixtures, or if it is in one of these files, which try many random cases.
# `make quick` runs all the others.
STARTERS = {"Process", "serving", "subprocess"}
SLOW_FIXTURES = {"browser", "postgres"}
SLOW_FILES = {
    "tests/compatibility/test_clients.py",
    "tests/service/offices/test_reports.py",
    "tests/service/policies/test_rule.py",
    "tests/service/readers/test_fuzz.py",
    "tests/solvers/test_everyday.py",
    "tests/solvers/test_properties.py",
    "tests/solvers/test_safeguards.py",
}
# Whichever file starts last must be short, or one core would finish it while the other idles.
LONGEST = ("test_durability", "test_browser", "test_schemathesis")


def is_slow(item):
    parameters = item.callspec.params.values() if hasattr(item, "callspec") else ()
    return bool(
        item.get_closest_marker("slow")
        or STARTERS & vars(item.module).keys()
        or SLOW_FIXTURES & set(item.fixturenames)
        or item.nodeid.partition("::")[0] in SLOW_FILES
        or any(isinstance(each, str) and each.endswith("postgres") for each in parameters)
    )


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    slow = [item for item in items if is_slow(item)]
    for item in slow:
        item.add_marker("slow")
    yield
    slow_files = {item.path for item in slow}
    items.sort(key=lambda item: (item.path.stem not in LONGEST, item.path not in slow_files))


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since a test of a server spends much of its time waiting."""
    return (yield) + 1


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
