"""Trials hold their questions with measures, and their items' columns.

No table changes, and trials of format 1 stay as they are, since `store.trials` reads both. The
number tells an earlier release that it cannot read the new ones.
"""

revision = "2"
down_revision = "1"


def upgrade() -> None:
    pass
