"""`escucha lexicon`"""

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
    from harness.lexicon.lookup import corpus_counts
    from synth.morphology import load_language

    review = review or output.with_name(f"{output.stem}.review.tsv")
    check_outputs([output, review], [*(texts or ()), counts, Path(language)])
    grammar = load_language(language)
    decided = files.read_review(review, grammar)
    corpus = corpus_counts(texts, counts, grammar)
    if method == "oliver":
        from synth.morphology.acquisition.oliver import learn_as_published

        entries, doubtful = learn_as_published(grammar, corpus), None
    else:
        from synth.morphology.acquisition.learning import learn

        entries, doubtful = learn(grammar, corpus, **decided._asdict())
    if not entries:
        raise EscuchaError(
            f"No lemma has enough forms among the corpus's {len(corpus):,}. Give more text."
        )
    entries = [entry for entry in entries if entry.confidence >= min_confidence]
    files.write_lexicon(output, entries)
    by_pos = dict(sorted(Counter(entry.pos for entry in entries).items()))
    shares = ", ".join(f"{count:,} {pos}" for pos, count in by_pos.items())
    report = f"{output}: {len(entries):,} lemmas ({shares}) from {len(corpus):,} distinct forms."
    if doubtful is not None:
        # Read again, so that decisions saved during a long run are kept.
        files.write_review(review, files.read_review(review, grammar), doubtful)
        report += f"\n{review}: {len(doubtful):,} doubtful. Mark them yes or no, and run again."
    summary = {"forms": len(corpus), "lemmas": by_pos, "doubtful": len(doubtful or ())}
    print(json.dumps(summary) if as_json else report)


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
    from harness.lexicon.lookup import knowing, print_readings, spelt

    grammar = knowing(language, lexicon)
    readings = []
    for form in spelt(forms, grammar):
        every = grammar.analyse(form)
        known = [] if guesses else [each for each in every if each.certain]
        readings.append((form, [(form, each) for each in known or every]))
    print_readings(readings, as_json=as_json)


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
    from harness.lexicon.lookup import knowing, print_readings, spelt

    grammar = knowing(language, lexicon)
    words = spelt(lemmas, grammar)
    print_readings(
        [(lemma, grammar.generate(lemma, tag, paradigm=paradigm)) for lemma in words],
        as_json=as_json,
    )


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
            wanted = (each for each in forms if not attested or each[0] in entry.forms)
            file.write(files.multext(wanted).encode())


@command.command()
def paradigms(
    language: LanguageName,
    name: Annotated[
        str | None, typer.Argument(help="Show what tells this one from those it is ambiguous with.")
    ] = None,
) -> None:
    """List a language's paradigms, or one's ambiguities and deciding endings."""
    from harness.lexicon.lookup import ambiguity_lines, paradigm_lines, print_text
    from synth.morphology import load_language

    grammar = load_language(language)
    print_text("".join(ambiguity_lines(grammar, name) if name else paradigm_lines(grammar)))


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
    from harness.lexicon.lookup import corpus_counts
    from harness.protocols.minimal_pairs import items_csv, word_sets
    from synth.files import write_whole
    from synth.morphology import load_language

    check_outputs([output], [*(texts or ()), counts])
    sets = word_sets(corpus_counts(texts, counts, load_language(language)), protocol, items)
    write_whole(output, items_csv(sets))
    for domain, found in sets.items():
        print(f"{domain}: {sum(map(len, found))} words in {len(found)} sets")
