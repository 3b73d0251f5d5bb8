"""One module per sub-command, each with a `command` that imports heavy modules only when run."""
