import pytest
from third_party import third_party_file


@pytest.fixture
def shared_file():
    """Finds a file that is kept outside the project, or skips the test."""

    def find(name):
        try:
            return third_party_file(name)
        except FileNotFoundError as absent:
            pytest.skip(str(absent))

    return find
