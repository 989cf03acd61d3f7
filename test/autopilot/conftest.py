import pytest


@pytest.fixture
def bench():
    from support.px4.bench import Bench

    with Bench() as bench:
        yield bench
