"""Alembic runs this, inside the transaction that `Database.migrate` opened."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"], version_table="stockade_schema"
)
context.run_migrations()
