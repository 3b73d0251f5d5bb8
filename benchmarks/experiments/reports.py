"""What each experiment's section of the results says and shows."""

import pandas as pd

from benchmarks.documents import chapter, find_chart, find_table
from benchmarks.experiments import pages
from benchmarks.page import table
from harness.analyses.score_tables import differences_table
from harness.core.tidy import ALL
from harness.presentation.numbers import p_value
from harness.presentation.tables import estimate_cell

_WORDS = (
    "Each word of the built-in sets is said alone, and picked out of its set of two or three. "
    "Every method speaks with the same units of the voice `allison`, and espeak-ng has its own "
    "voice. Four of the 182 words are also among those that "
    "[the voice was tuned on](synthesizer.md#tuning-the-voice).\n\n"
    "Hoyos's listeners scored 92% on his residual LPC and 95% on MBROLA, and 100% on stress. They "
    "heard other words from other recordings, so their scores cannot be compared with these."
)
_STRESS = (
    "This listener [cannot judge stress in lone words](#stress-and-the-machine-listener), so the "
    "second table leaves that test out."
)
_MBROLA = (
    "As in Hoyos's test, residual LPC on diphones is compared with the program MBROLA. Both get "
    "the same phones, durations and melody, which is lowered for MBROLA's voice `es1`, a man. Ours "
    "is the voice `allison`, so a difference mixes the method with the speaker."
)
_NOISE = "These are the same words and systems, 5 dB above speech-shaped noise."
_TELEPHONE = (
    "Each of Hoyos's two methods is heard as it is, and in the telephone band through "
    "[the codecs](../docs/reference/processing.md#codecs) G.711 at 64 kb/s and G.726 at 16 kb/s. "
    "The words are the same, without those that test stress."
)
_SENTENCES = (
    "The listener transcribes the built-in sentences, and the built-in nonsense sentences, in "
    "which meaning is no help. The voice was not tuned on them. The model is smaller than that of "
    "[the word error rates](synthesizer.md#word-error-rate), and spelling that cannot be heard is "
    "forgiven here, so the two sets of rates differ."
)
_CHOICES = {
    "LPC order 18 against 6, true residual": ("residual-lpc-order-18", "residual-lpc-order-6"),
    "LPC order 18 against 10, ideal pulses": ("ideal-lpc-order-18", "ideal-lpc-order-10"),
    "LPC order 18 against 6, ideal pulses": ("ideal-lpc-order-18", "ideal-lpc-order-6"),
    "True against ideal excitation, order 18": ("residual-lpc-order-18", "ideal-lpc-order-18"),
    "The full corpus against diphones": ("td-psola-join_periods-2", "diphones"),
    "Joins smoothed over 2 periods against none": (
        "td-psola-join_periods-2",
        "td-psola-join_periods-0",
    ),
    "Joins smoothed over 2 periods against 6": (
        "td-psola-join_periods-2",
        "td-psola-join_periods-6",
    ),
}
_WORTH = (
    "Each cell is a difference in points, with its 95% interval, and p after Holm's correction for "
    "all pairs of systems. A recogniser says nothing of naturalness, which is what smoothing is "
    "for."
)
_CONTROLS = (
    "The floor is the built-in word tests with a stretch of speech-shaped noise in place of each "
    "word. The ceiling is single words as Allison Smith and Estefanía Ortiz recorded them, with "
    "[other options](../benchmarks/experiments/natural-words.tsv) that a language model wrote. "
    "Those words are commoner than the built-in ones, and few test stress: the ceiling is rough."
)


def hoyos(name: str) -> None:
    _words(name, "Hoyos's table, in quiet", _WORDS)


def hoyos_in_noise(name: str) -> None:
    _words(name, "Hoyos's table, in noise", _NOISE)


def hoyos_with_mbrola(name: str) -> None:
    _words(name, "Hoyos's table, with MBROLA itself", _MBROLA)


def hoyos_by_telephone(name: str) -> None:
    scored = pages.score_experiment(name)
    phones = chapter(scored, "phones")
    tables = pages.markdown([find_table(phones, "percent right"), find_table(phones, "ranking")])
    pages.write_experiment(name, "Hoyos's words over a telephone codec", _TELEPHONE, tables)


def _words(name: str, title: str, method: str) -> None:
    scored = pages.score_experiment(name)
    together, phones = chapter(scored, "all word tests"), chapter(scored, "phones")
    has_ranking = scored.scores["system"].nunique() > 2
    of_phones = find_table(phones, "ranking" if has_ranking else "differences")
    tables = pages.markdown([*together.main_tables, of_phones])
    figure = pages.write_figure(name, find_chart(together, "by domain"))
    pages.write_experiment(name, title, method, _STRESS, tables, figure)


def sentences(name: str) -> None:
    scored = pages.score_experiment(name)
    tables = []
    for estimates in scored.results.tests:
        content = chapter(scored, estimates.section.title)
        tables.append(find_table(content, "percent of words right"))
        tables += differences_table(estimates, only_totals=True)
    figure = pages.write_figure(name, find_chart(chapter(scored, "nonsense"), "means"))
    systems = scored.results.naming.arranged(scored.scores["system"])
    errors = _word_error_table(scored.scores, systems)
    title = "Sentences and nonsense"
    pages.write_experiment(name, title, _SENTENCES, errors, pages.markdown(tables), figure)


def _word_error_table(scores: pd.DataFrame, systems: list[str]) -> str:
    """Tabulate the word error rates of each type of sentence, of them all, and of nonsense."""
    meaningful = scores[scores["test"] == "sentences"]
    groups = {
        "all but nonsense" if domain == ALL else domain: of_domain
        for domain, of_domain in meaningful.groupby("domain", sort=False)
    }
    groups["nonsense"] = scores[(scores["test"] == "nonsense") & (scores["domain"] == ALL)]
    rows = []
    for label, group in groups.items():
        rates = group.set_index("system")["wer"][systems]
        rows.append([label, group["words"].iloc[0], *(f"{rate:.1f}%" for rate in rates)])
    return table(["Word error rate", "Words", *systems], rows)


def choices(name: str) -> None:
    scored = pages.score_experiment(name)
    tests = ("phones", "nonsense")
    contrasts = scored.contrasts
    overall = contrasts[contrasts["domain"] == ALL].set_index(["test", "a", "b"])
    rows = [
        [choice, *(_difference(overall, test, *pair) for test in tests)]
        for choice, pair in _CHOICES.items()
    ]
    worth = table(["Choice", "Words picked right", "Nonsense words written right"], rows)
    rankings = [find_table(chapter(scored, test), "ranking") for test in tests]
    error_rates = find_table(chapter(scored, "nonsense"), "error rates in percent")
    tables = pages.markdown([*rankings, error_rates])
    figure = pages.write_figure(name, find_chart(chapter(scored, "nonsense"), "means"))
    pages.write_experiment(name, "What each choice is worth", worth, _WORTH, tables, figure)


def _difference(contrasts: pd.DataFrame, test: str, first: str, second: str) -> str:
    """Write the first system's score less the second's, with its interval and its p value."""
    if (test, first, second) in contrasts.index:
        contrast, sign = contrasts.loc[test, first, second], 1
    else:
        contrast, sign = contrasts.loc[test, second, first], -1
    low, high = sorted([sign * contrast["ci_low"], sign * contrast["ci_high"]])
    cell = estimate_cell(sign * contrast["difference"], low, high, decimals=1, signed=True)
    return f"{cell}, p {p_value(contrast['p_holm'])}"


def controls(name: str) -> None:
    scored = pages.score_experiment(name)
    rows = []
    for score in scored["scores"]:
        if score["domain"] == ALL:
            right = estimate_cell(score["mean"], score["ci_low"], score["ci_high"], decimals=1)
            corrected = f"{score['corrected']:.1f}"
            rows.append([score["system"], score["test"], right, corrected, score["n"]])
    header = ["Heard", "Test", "Percent right", "Corrected for guessing (chance is 0)", "Answers"]
    natural = chapter(scored, "recorded words")
    tables = pages.markdown(natural.main_tables)
    figure = pages.write_figure(name, find_chart(natural, "by domain"))
    title = "The machine listener's floor and ceiling"
    pages.write_experiment(name, title, _CONTROLS, table(header, rows), tables, figure)
