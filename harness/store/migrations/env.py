"""Alembic's entry point. The store hands it a connection that is in a transaction already."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], render_as_batch=True)
context.run_migrations()
