import pytest

from synth.errors import EscuchaError
from synth.morphology import load_language
from synth.morphology.reader import parse_language
from tests.synth.morphology.conftest import PAPER

HEAD = "format 1\nletters abcdefghijklmnopqrstuvwxyz\nparadigm p N .\n"


@pytest.mark.parametrize(
    ("rule", "lemma", "form"),
    [
        ("om:a:Ncfsi", "srna", "srnom"),
        (r"\1a:a([^aeiou]):Ncmsg", "centar", "centra"),
        ("ci:ka:Ncfsd,Ncfsl", "majka", "majci"),
        (r"\1i:([^kgh])a:Ncfsd", "srna", "srni"),
        (r"\1lji:([pbv]):Nc", "skup", "skuplji"),
        (r"\2\1:(a)(b):Nc", "drab", "drba"),
    ],
)
def test_rules_in_the_notation_of_the_paper(rule, lemma, form):
    language = parse_language(HEAD + rule, "x")
    assert language.inflect(lemma, "N") == form
    assert {analysis.lemma for analysis in language.analyse(form)} == {lemma}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("om:a", "form ending:lemma ending:tags"),
        ("om:a:", "form ending:lemma ending:tags"),
        ("om : a : N", "neither a rule nor a keyword"),
        (r"\2a:(a):N", "refer once to each group"),
        ("a:([ab]):N", "refer once to each group"),
        ("a:[ab]:N", "round brackets"),
        (r"\1:([ab):N", "bad pattern"),
        (r"\1:({V}):N", "no class 'V'"),
        ("a::N@plural", "no table 'plural'"),
        ("a::N@p", "no table 'p'"),
        ("a::N soften", "no alternation 'soften'"),
        ("ж::N", "'ж' is not in a 'letters' line"),
        ("a::N?", "write tags in Latin letters"),
        ("paradgm q N", "Did you mean 'paradigm'"),
        ("paradigm q", "write 'paradigm NAME POS"),
        ("paradigm p N", "is taken"),
        ("paradigm q N (a", "bad pattern"),
        ("alternation x ab", "needs one ':'"),
        ("format 2", "reads format 1"),
    ],
)
def test_a_faulty_line_is_named(line, cause):
    with pytest.raises(EscuchaError, match=r"^mine\.rules, line 5: ") as error:
        parse_language(f"{HEAD}::N\n{line}", "mine.rules")
    assert cause in str(error.value)


@pytest.mark.parametrize(
    ("text", "cause"), [("", "has no paradigm"), ("::N", "format 1"), (HEAD, "'p' has no rules")]
)
def test_an_unfinished_file_is_refused(text, cause):
    with pytest.raises(EscuchaError, match=cause):
        parse_language(text, "x")


def test_tables_cannot_multiply_without_limit():
    tables = "".join(f"table t{n + 1}\na::x@t{n}\nb::x@t{n}\n" for n in range(40))
    with pytest.raises(EscuchaError, match="more than 2000 forms"):
        parse_language(f"{HEAD}::N\ntable t0\n::x\n{tables}", "x")


def test_a_users_file_is_read_however_it_was_saved(tmp_path):
    (path := tmp_path / "mine.rules").write_bytes(PAPER.replace("\n", "\r\n").encode("utf-16"))
    assert load_language(path).inflect("ćuprija", "NCFSI") == "ćuprijom"


def test_an_unknown_code_suggests_a_known_one():
    with pytest.raises(EscuchaError, match="Did you mean 'rus'"):
        load_language("ru")
