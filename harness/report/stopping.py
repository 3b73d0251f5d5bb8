"""A stopping rule in words."""

from collections.abc import Iterator

from harness.analysis.results import Results, Section
from harness.analysis.stopping import Standing, is_within
from harness.core.looks import COST_OF_LOOKS, LOOKS, next_look
from harness.core.prose import listed, several
from harness.core.tidy import Stopping

_MOST_NAMED = 3


def progress(now: Standing, finished: int) -> str:
    """How near the answer is. `finished` counts the listeners towards the next look."""
    counts, coming = now.verdicts, next_look(finished)
    look = f"The next look comes at {coming} finished listeners." if coming else ""
    if not counts:
        return f"No pair can be judged yet. {look}"
    settled = counts["told apart"] + counts["within the margin"]
    state = (
        f"Settled: {settled:,} of {several(counts.total(), 'pair')} ({counts['told apart']:,} told "
        f"apart, {counts['within the margin']:,} within the margin)."
    )
    if now.is_answered:
        return state
    sentences, in_reach = [state], [needed for needed in now.needed if needed <= LOOKS[-1]]
    if in_reach:
        more = several(max(round(max(in_reach)) - now.listeners, 1), "more listener")
        sentences.append(f"At the present gaps, about {more} would settle {len(in_reach):,} more.")
    if beyond := len(now.needed) - len(in_reach):
        sentences.append(
            f"For {several(beyond, 'pair')}, even {LOOKS[-1]} listeners would not do on these "
            "items. Add some with `serve --amend`, or widen the margin."
        )
    return " ".join(sentences if now.is_over else [*sentences, look]).strip()


def saving(stop: Stopping, now: Standing, most: int) -> str:
    """What the rule did in a rehearsal."""
    if not stop.closed_after:
        return (
            f"The stopping rule was not met by {several(most, 'listener')}. {progress(now, most)}"
        )
    return (
        f"The stopping rule closed the study after {stop.closed_after:,} simulated listeners, "
        f"of at most {most:,}. {progress(now, stop.closed_after)}"
    )


def within_margin(results: Results, section: Section) -> Iterator[str]:
    if not (margin := section.margin):
        return
    near = [c for c in section.overall_contrasts if is_within(c.difference, margin)]
    names = [f"{results.name(c.a)} and {results.name(c.b)}" for c in near]
    if near:
        which = "; ".join(names) if len(near) <= _MOST_NAMED else several(len(near), "pair")
        yield f"Shown to differ by less than the margin of {margin:g}: {which}."


def methods_sentences(results: Results) -> Iterator[str]:
    if not (stop := results.facts.stop):
        return
    yield (
        f"Recruitment was to stop once each pair of systems in “{stop.test}” was told apart or "
        f"shown to lie within {stop.margin:g}, at looks planned after "
        f"{listed([str(look) for look in LOOKS])} listeners."
    )
    if stop.closed_after:
        why = "met" if stop.answered else "given up, with some pairs unsettled,"
        yield f"The rule was {why} after {several(stop.closed_after, 'listener')} had finished."
    else:
        yield "The rule had not been met when these answers were scored."
    yield (
        f"To allow for the looks, that test's p values are multiplied by {COST_OF_LOOKS}, and the "
        "intervals of its differences are widened to match (repeated confidence intervals)."
    )
