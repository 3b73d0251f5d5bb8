"""A public test of Spanish synthesis, which people took, scored again."""

from benchmarks.experiments.pages import write_page
from benchmarks.page import RESULTS, SHARED
from benchmarks.scoring.real_sets import SPANISH_MOS
from harness.report.formats import markdown
from harness.report.tables import Tables

_CREDIT = """\
**Who listened:** {listeners} people, who gave {answers:,} ratings in Alejandro Sosa Welford's test:
"A Dataset for Automatic Assessment of TTS Quality in Spanish", Interspeech 2025. The ratings come
from [his repository](https://github.com/asosawelford/tesis), and are not copied here. None of the
systems is escucha's.

Here the intervals allow for both listeners and recordings, and nobody is screened out. Of the
{pairs:,} pairs of systems that can be tested, {apart:,} differ after Holm's correction.
[The same file against lme4](../scoring-real-sets.md)."""
_MADE = """\
Made by `make results`, from the reference data. With his file, this gives the whole report:

```sh
escucha score subjective_results_corrected.csv --no-screening --column system=stimuli_service --column item=stimuli --out report
```"""  # noqa: E501


def public_test(name: str) -> None:
    if not (path := SPANISH_MOS.path(SHARED)).is_file():
        print(f"{name} is left as it is: there is no {path}. Set ESCUCHA_SHARED.")
        return
    results = SPANISH_MOS.results(SHARED)
    [section] = results.sections
    tested = [contrast for contrast in section.overall_contrasts if contrast.p_holm is not None]
    credit = _CREDIT.format(
        listeners=section.counts.listeners,
        answers=section.counts.answers,
        pairs=len(tested),
        apart=sum(contrast.significant for contrast in tested),
    )
    ranking = markdown(Tables(results, section).ranking()).strip()
    write_page(RESULTS / name, "A public MOS test of Spanish voices", credit, ranking, _MADE)
