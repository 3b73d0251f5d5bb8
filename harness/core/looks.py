"""When a study with a stopping rule looks at its answers."""

LOOKS = (10, 15, 20, 30, 45, 70, 100, 150, 250, 400)
"""Numbers of listeners who have finished and are not excluded."""
COST_OF_LOOKS = 7
"""Each look has this share of the 5% level: one in seven, a boundary of Pocock's kind.

Ten looks cost less than ten tests, because each sees most of the answers of the one before.
"""


def next_look(listeners: int) -> int | None:
    return next((look for look in LOOKS if look > listeners), None)
