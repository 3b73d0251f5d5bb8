"""How right and how quick `score` and `plan` are."""
