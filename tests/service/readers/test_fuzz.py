import pytest

from tests.service.readers.fuzz import fuzz, try_attendance, try_forecast


@pytest.mark.parametrize(("attempt", "rounds"), [(try_forecast, 1000), (try_attendance, 300)])
def test_a_mutated_file_is_read_or_refused(attempt, rounds):
    outcomes = fuzz(attempt, rounds, seed=0)
    assert min(outcomes["read"], outcomes["refused"]) > rounds / 10
