"""Every method of the synthesizer, by every measure."""

from collections import Counter

import harness
from benchmarks.measures.studies import SENTENCES, measured, methods_study
from harness.report import objective
from harness.report.formats import markdown


def sections() -> list[str]:
    results = harness.score(measured(methods_study())).results
    lost = Counter(
        tuple(r[k] for k in ("measure", "system", "reason")) for r in results.objective.unmeasured
    )
    return [
        "**Nobody listened.** These are computed, and "
        "[may not agree with listeners](measures-codecs.md).",
        f"{SENTENCES} sentences were drawn at random from the default voice's recordings, and the "
        "voice was built again without them. Each method says them with the recorded durations "
        "and F0, so all have the same units and only the method differs; `splice` keeps its units' "
        "own. `natural` is the recording, and the reference. The prompts share phrases with those "
        "that stay in the voice, so free text would score worse.",
        *(markdown(table).strip().replace("###", "##") for table in objective.main_tables(results)),
        *filter(
            None,
            [
                "\n".join(
                    f"- `{name}` has no value for {count} of `{system}`'s clips: {reason}."
                    for (name, system, reason), count in lost.items()
                )
            ],
        ),
        "## Recipes",
        "\n".join(f"- {sentence}" for sentence in results.objective.methods),
    ]
