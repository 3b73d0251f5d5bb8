"""The `escucha` command."""
