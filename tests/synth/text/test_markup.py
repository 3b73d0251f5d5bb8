import pytest

from synth.errors import EscuchaError
from synth.phones import SILENCE
from synth.prosody import Prosody, plan
from synth.text import analyse
from tests.synth.text.helpers import ipa, spoken


def phones(text):
    return [
        phone for sentence in analyse(text) for phone in plan(sentence, Prosody.built_in()).phones
    ]


def test_html_is_read_as_a_browser_shows_it():
    page = """<!DOCTYPE html><html><head><style>p {x: 1}</style><script>if (a<b) x()</script></head>
    <h1>T&iacute;tulo</h1><!-- no --><p class="a>b">Ho<b>la</b>
    Mar&#237;a &amp; Ana"""
    assert [sentence.text for sentence in analyse(page)] == ["Título", "Hola María & Ana"]


@pytest.mark.parametrize(
    ("page", "wanted"),
    [
        ("<table><tr><td>uno<td>dos<tr><td>tres</table>", ["uno, dos,", "tres,"]),
        ('<p title="a<b">uno<svg><title>no</title><text>no</text></svg><p>dos', ["uno", "dos"]),
        ("<html><body><p>uno</p></body></html> dos", ["uno", "dos"]),
        ('<meta charset="latin-1"><p>año', ["año"]),
        ("<p>uno" + "<a " * 30_000, ["uno"]),
        ("<b>" * 5000 + "uno", ["uno"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_untidy_html(page, wanted):
    assert [sentence.text for sentence in analyse(page)] == wanted


def test_signs_that_look_like_tags_stay_text():
    assert spoken("si 2 < 3 y 5 > 4") == "si dos menor que tres y cinco mayor que cuatro"


@pytest.mark.parametrize(
    ("markup", "wanted"),
    [
        ('<sub alias="Naciones Unidas">ONU</sub>', "naciones unidas"),
        ('<say-as interpret-as="characters">ONU2</say-as>', "o ene u dos"),
        ('<say-as interpret-as="digits">120</say-as>', "uno dos cero"),
        ('<say-as interpret-as="cardinal">XL</say-as>', "cuarenta"),
        ('<say-as interpret-as="ordinal">3</say-as>', "tercero"),
        ('<say-as interpret-as="date" format="md">3/5</say-as>', "cinco de marzo"),
        ('<say-as interpret-as="time">13.30</say-as>', "trece y media"),
        ('<say-as interpret-as="telephone">91 23</say-as>', "nueve uno dos tres"),
        (
            '<say-as interpret-as="date" format="mm/dd/yyyy">3/5/2000</say-as>',
            "cinco de marzo de dos mil",
        ),
        ('<say-as interpret-as="date">20000305</say-as>', "cinco de marzo de dos mil"),
        ("<emphasis>21</emphasis> casas", "veintiuna casas"),
    ],
)
def test_ssml_readings(markup, wanted):
    head = '<?xml version="1.0" encoding="ISO-8859-1"?>\n'
    namespace = 'xmlns="http://www.w3.org/2001/10/synthesis"'
    assert spoken(f"{head}<speak {namespace}>{markup}</speak>") == spoken(markup) == wanted


@pytest.mark.parametrize(
    "markup",
    [
        "<s><w>La</w><w>casa</w><w>es</w><w>grande</w><w>.</w></s>",
        "La<token>casa</token>es<w><emphasis>gran</emphasis>de</w>",
        'La casa <amazon:effect name="whispered">es grande</amazon:effect>',
    ],
)
def test_words_and_the_elements_of_services(markup):
    assert spoken(f"<speak>{markup}</speak>") == "la casa es grande"


@pytest.mark.parametrize(("kind", "warning"), [("address", "no 'address'"), ("date", "as date")])
def test_a_say_as_that_cannot_be_followed_is_read_as_usual(kind, warning, caplog):
    text = f'Vive en <say-as interpret-as="{kind}">la calle Mayor 12</say-as>.'
    assert spoken(text) == "vive en la calle mayor doce"
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("outer", "inner", "same"),
    [
        ('rate="50%"', 'rate="200%"', 'rate="200%"'),
        ('rate="slow"', 'rate="1.5"', 'rate="150%"'),
        ('rate="50%"', 'rate="+50%"', 'rate="75%"'),
        ('volume="loud"', 'volume="50"', 'volume="soft"'),
        ('pitch="+0Hz"', 'pitch="+20Hz"', 'pitch="+10%"'),
    ],
)
def test_prosody_within_prosody(outer, inner, same):
    nested = phones(f"<prosody {outer}><prosody {inner}>La casa.</prosody></prosody>")
    assert nested == phones(f"<prosody {same}>La casa.</prosody>") != phones("La casa.")


def test_phoneme():
    assert ipa('<phoneme alphabet="ipa" ph="ʃiˈla">Sheila</phoneme>') == "ʃi.ˈla"


@pytest.mark.parametrize("text", ['sí <break time="1.5s"/> no', 'Sí. <break time="1500ms"/> No.'])
def test_a_break_lasts_as_long_as_it_says(text):
    inner = phones(text)[1:-1]
    assert sum(phone.duration_ms for phone in inner if phone.symbol == SILENCE) == 1500


def test_prosody_changes_only_what_it_encloses():
    plain = phones("mira la luna")
    changed = phones('mira la <prosody rate="50%" pitch="+12st" volume="-6dB">luna</prosody>')
    assert [p.duration_ms for p in changed[:7]] == [p.duration_ms for p in plain[:7]]
    assert changed[1].f0[0][1] == pytest.approx(plain[1].f0[0][1], rel=0.02)
    assert changed[-2].duration_ms == pytest.approx(2 * plain[-2].duration_ms, abs=0.2)
    assert changed[-2].f0[-1][1] == pytest.approx(2 * plain[-2].f0[-1][1], rel=0.02)
    assert changed[-2].gain_db == -6


def test_emphasis_makes_a_word_longer_higher_and_louder():
    plain, strong = phones("mira la luna")[-4], phones("mira la <emphasis>luna</emphasis>")[-4]
    assert strong.duration_ms > plain.duration_ms
    assert strong.f0[0][1] > plain.f0[0][1]
    assert strong.gain_db > 0


@pytest.mark.parametrize(
    ("markup", "message"),
    [
        ("<speak>hola", "not well formed.*line 1"),
        ('<speak><break time="mucho"/>a</speak>', "500ms"),
        ('<speak><break time="999s"/>a</speak>', "at most 30 s"),
        ('<speak><prosody rate="1%">a</prosody></speak>', "outside"),
        ('<speak><prosody pitch="200Hz">a</prosody></speak>', "cannot be read"),
        ('<speak><phoneme ph="ǂa">a</phoneme></speak>', "not a sound of Spanish"),
        ("<speak><sub>a</sub></speak>", "alias"),
        ("<speak>" + "<s>" * 5000 + "a" + "</s>" * 5000 + "</speak>", "nested"),
    ],
    ids=lambda value: value[:30],
)
def test_faulty_ssml(markup, message):
    with pytest.raises(EscuchaError, match=message):
        analyse(markup)


def test_ssml_loads_no_entity_or_file(tmp_path):
    (tmp_path / "word.txt").write_text("secreto")
    (tmp_path / "words.dtd").write_text('<!ENTITY x "secreto">')
    for doctype in (
        '[<!ENTITY x "secreto">]',
        f'[<!ENTITY x SYSTEM "{(tmp_path / "word.txt").as_uri()}">]',
        f'SYSTEM "{(tmp_path / "words.dtd").as_uri()}"',
    ):
        with pytest.raises(EscuchaError, match="entit"):
            analyse(f"<!DOCTYPE speak {doctype}><speak>hola &x;</speak>")
