"""The `escucha` command: a module per sub-command, which imports heavy modules only when run."""
