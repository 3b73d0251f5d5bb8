"""The commands under `escucha lexicon`: acquisition, analysis, generation and minimal pairs."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated, Literal

import typer

from harness.cli.options import AsJson
from harness.study.outputs import check_outputs
from synth.errors import EscuchaError

command = typer.Typer(
    no_args_is_help=True, help="Learn a lexicon from text, inflect words, and mine minimal pairs."
)

LanguageName = Annotated[
    str, typer.Option("--language", "-l", help="hbs, rus, spa, or the path of a language file.")
]
Texts = Annotated[list[Path] | None, typer.Argument(help="Files of raw text, gzipped or not.")]
Counts = Annotated[Path | None, typer.Option(help="A list of forms with counts, in place of text.")]
Lexicon = Annotated[Path | None, typer.Option(help="A lexicon that `acquire` wrote.")]
Output = Annotated[Path, typer.Option("--output", "-o", help="The file to write.")]


@command.command()
def acquire(
    language: LanguageName,
    output: Output,
    texts: Texts = None,
    counts: Counts = None,
    method: Annotated[
        Literal["competition", "oliver"],
        typer.Option(help="Lemmas compete for the forms, or the method as published."),
    ] = "competition",
    review: Annotated[
        Path | None,
        typer.Option(help="Doubtful lemmas and your decisions. By default OUTPUT.review.tsv."),
    ] = None,
    min_confidence: Annotated[
        float, typer.Option(min=0, max=1, help="Leave out the lemmas below this.")
    ] = 0,
    as_json: AsJson = False,
) -> None:
    """Learn lemmas and their paradigms from a corpus."""
    from harness.lexicon import files
    from harness.lexicon.inputs import read_corpus
    from synth.morphology import load_language

    review_path = review or output.with_name(f"{output.stem}.review.tsv")
    check_outputs([output, review_path], [*(texts or ()), counts, Path(language)])
    grammar = load_language(language)
    decisions = files.read_review(review_path, grammar)
    corpus = read_corpus(texts, counts, grammar)

    if method == "oliver":
        from synth.morphology.acquisition.oliver import learn_as_published

        entries = learn_as_published(grammar, corpus)
        doubtful = None
    else:
        from synth.morphology.acquisition.learning import learn

        entries, doubtful = learn(
            grammar, corpus, approved=decisions.approved, rejected=decisions.rejected
        )
    if not entries:
        raise EscuchaError(
            f"No lemma has enough forms among the corpus's {len(corpus):,}. Give more text."
        )

    entries = [entry for entry in entries if entry.confidence >= min_confidence]
    files.write_lexicon(output, entries)
    if doubtful is not None:
        # Read the review again, so that decisions saved during a long run are kept.
        decisions = files.read_review(review_path, grammar)
        files.write_review(review_path, decisions, doubtful)

    lemmas_by_pos = dict(sorted(Counter(entry.pos for entry in entries).items()))
    if as_json:
        summary = {"forms": len(corpus), "lemmas": lemmas_by_pos, "doubtful": len(doubtful or ())}
        print(json.dumps(summary))
        return
    breakdown = ", ".join(f"{count:,} {pos}" for pos, count in lemmas_by_pos.items())
    print(f"{output}: {len(entries):,} lemmas ({breakdown}) from {len(corpus):,} distinct forms.")
    if doubtful is not None:
        print(f"{review_path}: {len(doubtful):,} doubtful. Mark them yes or no, and run again.")


@command.command()
def analyse(
    language: LanguageName,
    forms: Annotated[
        list[str] | None, typer.Argument(help="Word forms. By default, standard input.")
    ] = None,
    lexicon: Lexicon = None,
    guesses: Annotated[
        bool, typer.Option("--guesses", help="Add guesses even where a reading is known.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Print each form's lemmas and MULTEXT-East tags."""
    from harness.lexicon.inputs import load_language_with_lexicon, read_words
    from harness.lexicon.printing import Lookup, print_lookups

    grammar = load_language_with_lexicon(language, lexicon)
    lookups = []
    for form in read_words(forms, grammar):
        analyses = list(grammar.analyse(form))
        listed = [analysis for analysis in analyses if analysis.certain]
        if listed and not guesses:
            analyses = listed
        lookups.append(Lookup(form, [(form, analysis) for analysis in analyses]))
    print_lookups(lookups, as_json=as_json)


@command.command()
def generate(
    language: LanguageName,
    lemmas: Annotated[
        list[str] | None, typer.Argument(help="Lemmas. By default, standard input.")
    ] = None,
    lexicon: Lexicon = None,
    tag: Annotated[
        str, typer.Option(help="Only the forms that fit this tag, such as N or Vmis3-.")
    ] = "",
    paradigm: Annotated[str | None, typer.Option(help="Inflect by this paradigm.")] = None,
    as_json: AsJson = False,
) -> None:
    """Print each lemma's forms and their MULTEXT-East tags."""
    from harness.lexicon.inputs import load_language_with_lexicon, read_words
    from harness.lexicon.printing import Lookup, print_lookups

    grammar = load_language_with_lexicon(language, lexicon)
    lookups = [
        Lookup(lemma, grammar.generate(lemma, tag, paradigm=paradigm))
        for lemma in read_words(lemmas, grammar)
    ]
    print_lookups(lookups, as_json=as_json)


@command.command()
def export(
    lexicon: Annotated[Path, typer.Argument(help="A lexicon that `acquire` wrote.")],
    language: LanguageName,
    output: Output,
    attested: Annotated[
        bool, typer.Option("--attested", help="Only the forms that the corpus had.")
    ] = False,
) -> None:
    """Write a lexicon's forms in MULTEXT-East's three columns: form, lemma, tag."""
    from harness.lexicon import files
    from synth.files import whole_file
    from synth.morphology import load_language
    from synth.progress import track

    check_outputs([output], [lexicon, Path(language)])
    grammar = load_language(language)
    entries = files.read_lexicon(lexicon, grammar)
    with whole_file(output) as file:
        for entry in track(entries, "Inflecting"):
            forms = grammar.generate(entry.lemma, paradigm=entry.paradigm)
            if attested:
                forms = [(form, analysis) for form, analysis in forms if form in entry.forms]
            file.write(files.format_multext(forms).encode())


@command.command()
def paradigms(
    language: LanguageName,
    name: Annotated[
        str | None,
        typer.Argument(help="A paradigm, to show the endings that tell it from similar ones."),
    ] = None,
) -> None:
    """List a language's paradigms, or one's ambiguities and deciding endings."""
    from harness.lexicon.printing import print_ambiguities, print_paradigms
    from synth.morphology import load_language

    grammar = load_language(language)
    if name:
        print_ambiguities(grammar, name)
    else:
        print_paradigms(grammar)


@command.command()
def pairs(
    output: Output,
    texts: Texts = None,
    counts: Counts = None,
    language: Annotated[Literal["spa"], typer.Option("--language", "-l")] = "spa",
    protocol: Annotated[
        Literal["rhyme", "stress", "both"], typer.Option(help="The test that the items are for.")
    ] = "both",
    items: Annotated[int, typer.Option(min=2, help="How many words to find in each domain.")] = 32,
) -> None:
    """Mine a Spanish corpus for frequent minimal pairs and stress sets, as an items file."""
    from harness.lexicon.inputs import read_corpus
    from harness.protocols.minimal_pairs import items_csv, word_sets
    from synth.files import write_whole
    from synth.morphology import load_language

    check_outputs([output], [*(texts or ()), counts])
    corpus = read_corpus(texts, counts, load_language(language))
    sets_by_domain = word_sets(corpus, protocol, items)
    write_whole(output, items_csv(sets_by_domain))
    for domain, sets in sets_by_domain.items():
        word_count = sum(len(word_set) for word_set in sets)
        print(f"{domain}: {word_count} words in {len(sets)} sets")
