import pytest
from browser import chromium
from told_server import ToldServer


@pytest.fixture
def serve():
    """Starts servers with these settings, each with the robots ada and bob on a turned floor."""
    started = []

    def start(**settings):
        started.append(ToldServer(**settings))
        return started[-1]

    yield start
    for told in started:
        told.close()


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def token_file(tmp_path):
    (tmp_path / "token").write_text("correct-horse/battery+staple=\n")
    (tmp_path / "token").chmod(0o600)
    return str(tmp_path / "token")
