import random
from collections import Counter

import pytest

from synth.morphology import load_language
from synth.morphology.reader import parse_language

# Tables 4 and 6 of Oliver and others, a rule to a line as they have them.
PAPER = """format 1
letters abcčćdđefghijklmnoprsštuvzž
paradigm N1 N [^aeiou]
::NCMSN
a::NCMSG
u::NCMSD
a::NCMSA
e::NCMSV
om::NCMSI
i::NCMPN
ima::NCMPD,NCMPL,NCMPI
paradigm N2 N a
a:a:NCFSN
e:a:NCFSG
i:a:NCFSD
u:a:NCFSA
o:a:NCFSV
om:a:NCFSI
ama:a:NCFPD,NCFPL,NCFPI
"""


@pytest.fixture(scope="session")
def paper():
    return parse_language(PAPER, "paper.rules")


@pytest.fixture(scope="session")
def invented():
    """Counts drawn from an invented Serbo-Croatian lexicon, and that lexicon."""
    language, rng = load_language("hbs"), random.Random(1)
    classes = {"jelen": "", "žena": "a", "selo": "o", "gledati": "ati", "gradski": "ski"}
    counts, lexicon, shares = Counter(), set(), {}
    for rank in range(1, 601):
        name = rng.choice(list(classes))
        stem = "".join(rng.choice("bdmnprstv") + rng.choice("eiou") for _ in range(3))
        lemma, paradigm = stem + rng.choice("dmnt") + classes[name], language.paradigms[name]
        if name == "gradski":
            lemma = stem + "nski"
        lexicon.add((lemma, paradigm.pos))
        for form, tags in paradigm.forms(lemma):
            share = shares.setdefault(tags, rng.lognormvariate(-1, 1))
            counts[form] += int(6000 / rank * share * rng.lognormvariate(0, 0.6))
    return +counts, lexicon
