import pytest

from synth.files import decode_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("text", ["ñ", "5 €", "¿Ya?", "niña", "id,text\n1,“Mañana” — sí\n"])
def test_even_a_short_text_is_decoded(text, encoding):
    assert decode_text(text.encode(encoding)) == text


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_spanish_in_utf16_needs_no_byte_order_mark(encoding):
    assert decode_text("¿Mañana?\r\nSí".encode(encoding)) == "¿Mañana?\nSí"


def test_accents_are_composed_and_line_ends_are_one():
    assert decode_text("si\u0301\r\nno\rya\n".encode()) == "sí\nno\nya\n"


def test_an_empty_file_is_no_cause_for_a_warning(caplog):
    assert decode_text(b"") == decode_text("".encode("utf-8-sig")) == caplog.text == ""
