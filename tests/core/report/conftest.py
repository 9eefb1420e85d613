import pytest

from tests.core.report.subjects import every_method


@pytest.fixture(scope="session")
def subjects():
    return every_method()
