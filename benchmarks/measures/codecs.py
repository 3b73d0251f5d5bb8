"""The measures against the listeners of a public MUSHRA test of neural codecs."""

import pandas as pd

import harness
from benchmarks.measures.studies import CODECS, codec_study, measured
from benchmarks.page import RESULTS
from harness.report import objective
from harness.report.formats import markdown
from harness.report.summary import summary_table
from harness.report.validity_plots import validity_plots
from synth.files import write_whole


def sections() -> list[str]:
    results = harness.score(
        pd.read_csv(CODECS / "ratings.csv").assign(test="codecs"),
        where="system!=ref",
        screening=False,
        scale=(0, 100),
        better="higher",
        source="people",
        measures=measured(codec_study()),
    ).results
    *_, agreement = objective.main_tables(results)
    summary = summary_table(results)
    assert summary
    plot = next(one for one in validity_plots(results, ["svg"]) if one.name.endswith("estoi"))
    write_whole(RESULTS / "measures-codecs.svg", plot.files["svg"])
    return [
        "**Who listened:** the 19 people whom Stahl, Windtner and Sontacchi kept in their MUSHRA "
        "test of neural codecs (IEEE Access 12, 2024; CC BY 4.0), of which this is eight English "
        "sentences by seven codecs. The reference is left out: most measures are taken from it. "
        "With seven systems, a correlation by system is rough. The test has no texts, so there is "
        "no `wer`. The audio is at 24 kHz, and no measure hears anything above 8 kHz.",
        *(markdown(table).strip().replace("###", "##") for table in (agreement, summary)),
        "\n".join(f"- {sentence}" for sentence in objective.verdicts(results)),
        "![ESTOI against the listeners](measures-codecs.svg)",
        plot.caption,
    ]
