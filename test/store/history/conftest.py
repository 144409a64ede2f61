import pytest
from history_stage import Kept
from job_stage import stage


@pytest.fixture
def site():
    return stage(a=(1, 1), b=(23, 1))


@pytest.fixture
def keep(site, tmp_path):
    made = []

    def start(**settings):
        made.append(Kept(site, tmp_path, **settings))
        return made[-1]

    yield start
    for one in made:
        one.store.close()


@pytest.fixture
def kept(keep):
    return keep()
