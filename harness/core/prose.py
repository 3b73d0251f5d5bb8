"""Lists and counts in English sentences."""

from collections.abc import Sequence


def several(number: int, noun: str) -> str:
    """Return a count with its noun, such as "1 item" or "1,200 items"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def capitalised(text: str) -> str:
    """Return the text with its first letter in upper case, and the rest as it is."""
    return text[:1].upper() + text[1:]


def listed(names: Sequence[str]) -> str:
    """Join names as in "a, b and c"."""
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def some(names: Sequence[str], most: int = 5) -> str:
    """Join the first `most` names in quotes, as in "'a', 'b' and 3 more"."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(f"'{name}'" for name in names[:most]) + more


def with_full_stop(sentence: str) -> str:
    """Return the sentence with a full stop at its end, unless it has one."""
    return sentence if sentence.endswith((".", "?", "!")) else f"{sentence}."


def printed_listener(listener: str) -> str:
    """Return a listener's id as a report shows it. An e-mail address is cut short, since reports
    are passed on.

    >>> printed_listener("L007"), printed_listener("marta.gil@example.org")
    ('L007', 'mar…')
    """
    name, at_sign, _ = listener.partition("@")
    return f"{name[:3]}…" if at_sign else listener
