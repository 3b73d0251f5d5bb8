import json
import os


def test_json_has_the_promised_shape(escucha):
    (entry,) = json.loads(escucha("transcribe", "¿Vienes el 2?", "--json").stdout)
    promised = {
        "text": "¿Vienes el 2?",
        "spoken": "vienes el dos",
        "accent_groups": ["vienes el", "dos"],
        "tonic_groups": [["vienes", "GV"], ["el dos", "GN"]],
        "intonation_groups": ["vienes el dos"],
    }
    assert {key: entry[key] for key in promised} == promised
    first = {"word": "vienes", "ipa": "ˈbje.nes", "syllables": ["vie", "nes"], "stress": 0}
    assert entry["words"][0] == first | {"pos": "VERB"}
    assert entry["words"][1]["stress"] is None


def test_each_line_of_a_windows_file_keeps_its_place(escucha, tmp_path):
    (path := tmp_path / "lines.txt").write_bytes("\r\nañejo\r\n...\r\n5 €\r\n".encode("cp1252"))
    entries = json.loads(escucha("transcribe", "--file", path, "--json").stdout)
    assert [entry["spoken"] for entry in entries] == ["", "añejo", "", "cinco euros"]


def test_a_page_of_markup_is_read_whole(escucha):
    (entry,) = json.loads(escucha("transcribe", "<speak>\nuno\n2\n</speak>", "--json").stdout)
    assert entry["spoken"] == "uno dos"


def test_the_readable_form_prints_in_any_locale(escucha):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    shown = escucha("transcribe", "La caza.", "--dialect", "es-ES", env=environment).stdout
    assert "[la.ˈka.θa]" in shown
    assert "[la caza]GN" in shown


def test_empty_text_is_refused(escucha):
    assert "nothing to say" in escucha("transcribe", "", status=2).stderr
