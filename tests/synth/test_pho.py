import pytest
from hypothesis import given
from hypothesis import strategies as st

from synth.errors import EscuchaError
from synth.pho import read_pho, read_pho_file, symbol_sets, write_pho
from synth.phones import PHONES
from synth.target import Context, Phone, Target


def hundredths(low, high):
    return st.integers(100 * low, 100 * high).map(lambda number: number / 100)


POINTS = st.lists(st.tuples(hundredths(0, 100), hundredths(20, 2000)), max_size=3)
PHONE = st.builds(
    Phone,
    st.sampled_from(list(PHONES)),
    hundredths(5, 7000),
    POINTS.map(lambda points: tuple(sorted(points))),
    hundredths(-60, 20),
    st.builds(Context, *[st.booleans()] * 5),
)
TARGET = st.lists(PHONE, min_size=1, max_size=8).map(lambda phones: Target(tuple(phones)))


def symbols(target):
    return " ".join(phone.symbol for phone in target.phones)


@given(TARGET)
def test_a_target_round_trips_with_its_gains_and_contexts(target):
    assert read_pho(write_pho(target)) == target


@given(TARGET, st.sampled_from(symbol_sets()))
def test_any_voices_symbols_keep_the_timing_and_the_melody(target, voice):
    back = read_pho(write_pho(target, voice), voice)
    assert back.seconds == pytest.approx(target.seconds, abs=1e-3)
    assert back.contour()[1] == target.contour()[1]


@given(st.text("a_ ;#=TF()\n,.019-e", max_size=30))
def test_any_text_is_read_or_refused(text):
    try:
        assert read_pho(text).seconds > 0
    except EscuchaError as error:
        assert ".pho text" in str(error)


def test_comments_parentheses_flushes_and_ratios():
    text = "; stressed\n_ 50\n#\n\n;; T = 2\n;;F=0.5\n\ta 80,5 (0,200) ( 50 , 100.5 ) ; gain=9\n"
    assert read_pho(text).phones == (Phone("_", 50), Phone("a", 161, ((0, 100), (50, 50.25))))


def test_a_phone_of_no_duration_leaves_only_its_f0():
    read = read_pho("_ 0 50 90\no 120 50 200\nl 0 10 150\na 150")
    assert read.phones == (Phone("o", 120, ((0, 90), (50, 200), (100, 150))), Phone("a", 150))


def test_a_file_may_name_its_flush_symbol():
    assert symbols(read_pho(";; FLUSH fin\ns 90\ni 140\nfin\n;;FLUSH ##\n## ; x\nh 9")) == "s i x"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_files_as_people_save_them(tmp_path, encoding, end):
    (tmp_path / "a.pho").write_bytes(end.join(["; año", "a 80 50 200", "s 90\0"]).encode(encoding))
    assert read_pho_file(tmp_path / "a.pho").phones == (
        Phone("a", 80, ((50, 200),)),
        Phone("s", 90),
    )


def test_j_is_the_jota_only_in_mx2():
    assert symbols(read_pho("j 80\nx 80\nny 80", "mx2")) == "x k s J"
    assert symbols(read_pho("j 80\nx 80")) == "j x"
    written = write_pho(read_pho("x 80\nj 40\nB 50\nT 90"), "mx2")
    assert written == "j 80\ni 40\nb 50\ns 90\n"


def test_symbols_that_only_one_voice_has_are_recognised(caplog):
    target = read_pho("h 80\na* 80\ns2 80")
    assert symbols(target) == "x a s"
    assert target.phones[1].context.stressed
    assert "vz1" in caplog.text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rrr 80", "no phone 'rrr'. Did you mean 'rr'"),
        ("A 80", "Did you mean 'a'"),
        ("a", "needs a duration"),
        ("a 80 50", "pairs of position and F0"),
        ("a long", "'long' is not a number"),
        *((f"a {ms}", "from 1 to 60000 ms") for ms in ("0.5", "-5", "nan", "inf", "1e9")),
        *((f"a 80 50 {hz}", "from 10 to 2000 Hz") for hz in ("0", "-5", "nan", "50000")),
        ("a 80 150 200", "from 0 to 100 percent"),
        (";; T=0", "from 0.1 to 10"),
    ],
)
def test_a_mistake_is_named_with_its_line(line, message):
    with pytest.raises(EscuchaError, match=f"line 2: .*{message}"):
        read_pho(f"_ 50\n{line}\n")
