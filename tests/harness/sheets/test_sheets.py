import gzip
import subprocess
import sys
import unicodedata
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.sheets import csv_text, grid, read_sheet
from synth.errors import EscuchaError

CLEAN = 'id,text,score\n007,"Sí, dijo ""ñu""",3\nNA,¿Qué?; no,-3\n'
SEMICOLONS = 'id;text;score\n007;"Sí, dijo ""ñu""";3\nNA;"¿Qué?; no";-3\n'
ROWS = [["007", 'Sí, dijo "ñu"', "3"], ["NA", "¿Qué?; no", "-3"]]
FORMS = {
    "clean": CLEAN.encode(),
    "semicolons": SEMICOLONS.encode(),
    "sep line": f"sep=;\r\n{SEMICOLONS}".encode("utf-8-sig"),
    "bare tabs": 'id\ttext\tscore\n007\tSí, dijo "ñu"\t3\nNA\t¿Qué?; no\t-3'.encode(),
    "quoted tabs": 'id\ttext\tscore\n007\t"Sí, dijo ""ñu"""\t3\nNA\t¿Qué?; no\t-3'.encode("utf-16"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decomposed": unicodedata.normalize("NFD", CLEAN).encode(),
    "title": f"Results, May\nMade by: us\n\n{CLEAN}".encode(),
    "padded title": f"Results;;\n;;\n{SEMICOLONS};;\n".encode(),
    "blank rows": CLEAN.replace("\n", "\n  \n,,\n").encode(),
    "padding": ' ID , Text ,SCORE \n007 , "Sí, dijo ""ñu""" ," 3 "\nNA,¿Qué?; no , -3\n'.encode(),
    "empty last column": CLEAN.replace("\n", ",\n").encode(),
    "fenced": f"```csv\n{CLEAN}```\n".encode(),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.fixture
def read(tmp_path):
    def saved(content, **options):
        path = tmp_path / "table.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_sheet(path, **options)

    return saved


@pytest.mark.parametrize("expect", [(), ("id", "text")])
@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_gives_the_same_table(read, form, expect):
    sheet = read(FORMS[form], expect=expect)
    assert sheet.rows == ROWS
    assert list(sheet.records()[0]) == ["id", "text", "score"]


def test_a_workbook_gives_the_sheet_with_the_expected_columns(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About", "this file"])
    data = book.create_sheet()
    for row in [["Title"], [], ["id", "text", "score"], [*ROWS[0][:2], 3.0], [*ROWS[1][:2], -3]]:
        data.append(row)
    book.save(tmp_path / "book.csv")
    sheet = read_sheet(tmp_path / "book.csv", expect=["id", "text"])
    assert (sheet.rows, sheet.lines) == (ROWS, [4, 5])


def test_lines_count_titles_blanks_and_breaks_in_cells(read):
    assert read('Title\nid,text\n\na,"x\ny"\nb,z\n').lines == [4, 6]


def test_decimal_commas_do_not_make_the_comma_the_delimiter(read):
    assert read("a;b\n1,5;2,5\n3,5;4,5\n").rows == [["1,5", "2,5"], ["3,5", "4,5"]]


def test_quotes_in_a_tsv_are_text(read):
    texts = ['"Ven", dijo.', '"Sin cerrar', "nada", 'cerrado"']
    sheet = read("id\ttext\n" + "".join(f"{n}\t{text}\n" for n, text in enumerate(texts)))
    assert [row[1] for row in sheet.rows] == texts


def test_one_column_keeps_its_commas(read):
    assert read("text\nSí, ya.\nNo, aún.\n", expect=["id", "text"]).rows == [
        ["Sí, ya."],
        ["No, aún."],
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id,text\n1,Sí, ya\n2,no\n", "line 2: 3 cells"),
        ('id,text\n1,bien\n2,"Sí\n3,no\n', "line 3: a quote"),
        ('id,text\n1,"Sí\n2,"no"\n', "line 2: a quote"),
        ("id,text,Text\n1,a,b\n", "two columns called 'text'"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "gzip"),  # Its bytes are the test's id.
        (bytes(range(256)) * 4, "not a table"),
        (b"PK\x03\x04 and no more", "XLSX"),
        (b"\xd0\xcf\x11\xe0", "old or locked Excel"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named(read, content, message):
    with pytest.raises(EscuchaError, match=message):
        read(content, expect=["id", "text"]).records()


def test_expansion_past_the_limit_is_refused(read, tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "LIMIT_MB", 1)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2_000_000)
    packed = [(tmp_path / "big.xlsx").read_bytes(), gzip.compress(b"a,b\n" * 500_000)]
    for content in [*packed, "a," * 6000]:
        with pytest.raises(EscuchaError, match="past the limit"):
            read(content)


def test_formulas_are_written_as_text_and_numbers_as_numbers():
    row = ["=1+1", "@a", "-a", "+1+1", "-3", -3, -0.5, 4.0, None, float("nan")]
    assert csv_text(["=x"], [row]) == "'=x\n'=1+1,'@a,'-a,'+1+1,-3,-3,-0.5,4,,\n"


CELLS = st.text("añ3 \n\t,;|\"'=-+@", max_size=8).map(str.strip) | st.just('ñandú,\n"sí"')


@given(rows=st.lists(st.lists(CELLS, min_size=2, max_size=2).filter(any), max_size=5))
def test_what_is_written_is_read_back(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "written.csv"
    path.write_text(csv_text(["id", "text"], rows), encoding="utf-8")
    assert read_sheet(path, expect=["id", "text"]).rows == rows


@given(content=st.binary(max_size=40) | st.text('a,;\t"\n\0', max_size=30).map(str.encode))
def test_any_bytes_give_a_table_or_a_message(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "noise.csv"
    path.write_bytes(content)
    try:
        sheet = read_sheet(path)
    except EscuchaError as error:
        assert str(path) in str(error)
    else:
        assert all(len(row) == len(sheet.columns) for row in sheet.rows)


def test_nothing_heavy_is_imported():
    code = "import sys, harness.sheets; print({'numpy', 'openpyxl'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
