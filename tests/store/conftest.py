"""Every test of the store runs on both databases."""

import pytest

from cardumen_store.database import Database, sqlite_url
from cardumen_store.schema import migrate


@pytest.fixture(params=["sqlite", "postgresql"])
def empty_database(request, tmp_path):
    is_sqlite = request.param == "sqlite"
    database = Database(
        sqlite_url(tmp_path / "test.db") if is_sqlite else request.getfixturevalue("postgres").new_database()
    )
    yield database
    database.close()


@pytest.fixture
def database(empty_database):
    migrate(empty_database)
    return empty_database
