from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The folder of public maps and outside checkers, where it lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the public benchmark data is not beside this checkout")
    return folder
