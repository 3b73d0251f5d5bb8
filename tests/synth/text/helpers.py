from synth.text import analyse


def words(text, **options):
    return [word for sentence in analyse(text, **options) for word in sentence.words]


def groups(text, **options):
    return [group for sentence in analyse(text, **options) for group in sentence.groups]


def spoken(text, **options):
    return " ".join(word.spelling for word in words(text, **options))


def ipa(text, **options):
    return " ".join(word.ipa for word in words(text, **options))


def reading(text, **options):
    """All that decides how a text is said."""
    return [(sentence.kind, sentence.groups) for sentence in analyse(text, **options)]
