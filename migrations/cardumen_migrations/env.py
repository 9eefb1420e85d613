"""Alembic runs this file, on the connection and in the transaction that its caller opened.

Never use `batch_alter_table`. On SQLite it drops the table to rebuild it, and with foreign keys on, that
deletes the rows of every table that cascades from it.
"""

from alembic import context

from cardumen_store.tables import Base

context.configure(connection=context.config.attributes["connection"], target_metadata=Base.metadata)
context.run_migrations()
