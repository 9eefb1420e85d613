import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from cardumen_store import stocks
from cardumen_store.database import Database
from cardumen_store.errors import ConflictError, StoreError
from cardumen_store.schema import migrate, require_current
from cardumen_store.tables import Base
from tests.harness.rows import at_once


def test_the_migrations_build_the_tables_of_the_models(database):
    with database.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, Base.metadata) == []


def test_an_empty_database_is_refused_until_it_is_migrated(empty_database):
    with pytest.raises(ConflictError, match="cardumen migrate"):
        require_current(empty_database)
    migrate(empty_database)
    require_current(empty_database)


def test_migrating_again_keeps_the_data(database):
    stocks.put(database, "cod", {"name": "Cod"})
    migrate(database)
    assert stocks.get(database, "cod").name == "Cod"


def test_a_database_of_a_later_release_is_left_alone(database):
    with database.writing() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(ConflictError, match="later release"):
        migrate(database)


def test_a_transaction_that_raises_leaves_nothing(database):
    with pytest.raises(ZeroDivisionError), database.writing() as session:
        session.execute(text("INSERT INTO stocks (id, created_at) VALUES ('cod', '2020-01-01')"))
        raise ZeroDivisionError
    assert stocks.page(database, None, None, 10).rows == []


def test_only_one_of_many_creators_of_a_stock_is_first(database):
    assert sum(at_once(8, lambda _: stocks.put(database, "cod", {})[1])) == 1


@pytest.mark.parametrize("url", ["mysql://me:secret@host/fish", "sqlite://", "me:secret@host"])
def test_another_address_is_refused_without_showing_its_password(url):
    with pytest.raises(StoreError, match="postgresql://") as refusal:
        Database(url)
    assert "secret" not in str(refusal.value)
