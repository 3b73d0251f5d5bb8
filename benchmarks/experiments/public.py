"""A public test of Spanish synthesis, which people took, scored again."""

from benchmarks.documents import chapter, find_table
from benchmarks.experiments.pages import markdown
from benchmarks.page import SHARED, replace_section
from benchmarks.scoring.real_sets import SPANISH_MOS
from harness.statistics.means import ALPHA

_CREDIT = """\
**Who listened:** {listeners} people, who gave {answers:,} ratings in Alejandro Sosa Welford's test:
"A Dataset for Automatic Assessment of TTS Quality in Spanish", Interspeech 2025. The ratings come
from [his repository](https://github.com/asosawelford/tesis), and are not copied here. None of the
systems is escucha's.

Here the intervals allow for both listeners and recordings, and nobody is screened out. Of the
{pairs:,} pairs of systems that can be tested, {apart:,} differ after Holm's correction.
[The same file against lme4](statistics.md#real-listening-tests-against-lme4)."""
_MADE = """\
Made by `make results`, from the reference data. With his file, this gives the whole report:

```sh
escucha score subjective_results_corrected.csv --no-screening --scale 1:5 --better higher --column system=stimuli_service --column item=stimuli --out report
```"""  # noqa: E501


def public_test(name: str) -> None:
    """Write the section, if the reference data are there."""
    if not (path := SPANISH_MOS.path(SHARED)).is_file():
        print(f"{name} is left as it is: there is no {path}. Set ESCUCHA_SHARED.")
        return
    scored = SPANISH_MOS.score(SHARED, scale=(1, 5))
    [test] = scored["tests"]
    p_values = scored.contrasts["p_holm"].dropna()
    credit = _CREDIT.format(
        listeners=test["listeners"],
        answers=test["n"],
        pairs=len(p_values),
        apart=(p_values < ALPHA).sum(),
    )
    ranking = markdown([find_table(chapter(scored, test["test"]), "ranking")])
    replace_section("statistics", "A public MOS test of Spanish voices", credit, ranking, _MADE)
