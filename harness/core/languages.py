"""The codes by which a study or a table names the language of its speech."""

import re


def bare_language(code: str) -> str:
    """Without its region: `es` for `es-MX`, `ES_mx` or `spa`."""
    bare = re.split("[-_]", code.lower())[0]
    return "es" if bare == "spa" else bare


def is_spanish(code: str) -> bool:
    return bare_language(code) == "es"
