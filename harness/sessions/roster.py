"""Who has taken part: for the experimenter's page, and for paying participants."""

import re
from collections import defaultdict
from datetime import UTC, datetime

import pandas as pd
import sqlalchemy as sa

from harness.analysis.screening import screen
from harness.core.tidy import MACHINE
from harness.sessions.export import listener_id
from harness.store import tables
from harness.store.database import Store
from harness.study.schema import ScreeningRules

_COLUMNS = (
    *("listener", "participant", "status", "pay", "answers", "trials", "minutes"),
    *("started_at", "block", "version", "excluded", "flagged"),
)
_PAY = {"finished": "yes", "screened_out": "screening only", "active": "no", "withdrawn": "no"}
_PLAIN_ID = re.compile(r"\w[\w.@-]*")


def participant_ids(store: Store) -> dict[str, str]:
    """By the listener's anonymous id."""
    known = sa.select(tables.listeners.c.number, tables.listeners.c.participant)
    with store.reading() as connection:
        return {listener_id(number): given or "" for number, given in connection.execute(known)}


def payment_list(store: Store, *, screened_out: bool, bonus: float | None) -> tuple[str, int]:
    """Lines for Prolific's bulk forms, and how many listeners were left out of them.

    A participant id comes from a link, so one that could forge a line or an amount is left out.
    """
    listeners = tables.listeners.c
    state = "screened_out" if screened_out else "finished"
    paid = sa.select(listeners.participant).where(tables.NOT_MACHINE, listeners.state == state)
    with store.reading() as connection:
        ids = connection.scalars(paid.order_by(listeners.number)).all()
    plain = [one for one in ids if one and _PLAIN_ID.fullmatch(one)]
    amount = "" if bonus is None else f",{bonus:.2f}"
    return "".join(f"{one}{amount}\n" for one in plain), len(ids) - len(plain)


def roster(store: Store, answers: pd.DataFrame, rules: ScreeningRules) -> pd.DataFrame:
    """A row per listener. Finishing earns pay: exclusion from the tables does not forfeit it."""
    reasons: dict[tuple[str, bool], list[str]] = defaultdict(list)
    for verdict in screen(answers[answers["source"] != MACHINE], rules):
        reasons[verdict.listener, verdict.excluded].append(verdict.reason)
    with store.reading() as connection:
        people = sa.select(tables.listeners).where(tables.NOT_MACHINE).order_by("number")
        listeners = connection.execute(people).all()
    rows = [
        {
            **one.parameters,
            "listener": (name := listener_id(one.number)),
            "participant": one.participant or "",
            "status": "unfinished" if one.state == "active" else one.state.replace("_", " "),
            "pay": _PAY[one.state],
            "answers": one.done,
            "trials": one.total,
            "minutes": round((one.last_seen_at - one.started_at) / 60, 1),
            "started_at": datetime.fromtimestamp(one.started_at, UTC).isoformat("T", "seconds"),
            "block": one.block + 1 or "",
            "version": one.version,
            "excluded": "; ".join(reasons[name, True]),
            "flagged": "; ".join(reasons[name, False]),
        }
        for one in listeners
    ]
    return pd.DataFrame(rows, columns=list(dict.fromkeys(c for r in (_COLUMNS, *rows) for c in r)))
