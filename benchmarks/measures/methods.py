"""Every method of the synthesizer, by every measure."""

from collections import Counter

import harness
from benchmarks.documents import chapter
from benchmarks.measures.studies import SENTENCES, measured, methods_study
from harness.report.formats import markdown_table


def sections() -> list[str]:
    """Measure the methods, and return the parts of the page."""
    scored = harness.score(measured(methods_study()))
    tables = chapter(scored, "Objective measures").main_tables
    unmeasured = Counter(
        (clip["measure"], clip["system"], clip["reason"]) for clip in scored["unmeasured"]
    )
    gaps = [
        f"- `{measure}` has no value for {count} of `{system}`'s clips: {reason}."
        for (measure, system, reason), count in unmeasured.items()
    ]
    parts = [
        "**Nobody listened.** These are computed, and "
        "[may not agree with listeners](measures.md#agreement-with-listeners).",
        f"{SENTENCES} sentences were drawn at random from the default voice's recordings, and the "
        "voice was built again without them. Each method says them with the recorded durations "
        "and F0, so all have the same units and only the method differs; `splice` keeps its units' "
        "own. `natural` is the recording, and the reference. The prompts share phrases with those "
        "that stay in the voice, so free text would score worse.",
        *(markdown_table(table).strip().replace("###", "##") for table in tables),
    ]
    if gaps:
        parts.append("\n".join(gaps))
    recipes = "\n".join(f"- {sentence}" for sentence in scored.results.measurements.methods)
    return [*parts, "## Recipes", recipes]
