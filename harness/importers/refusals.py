"""The message with which an unclear file is refused: its causes, its columns and a command."""

import shlex
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from harness.importers.guessing import UNKNOWN_COLUMN, guess_options
from harness.importers.numbers import UNKNOWN_NUMBER
from harness.importers.options import ColumnMapping, ReadingOptions
from harness.importers.source import FILE, Source, UnclearFileError
from synth.errors import EscuchaError

_MOST_ATTEMPTS = 6
_MOST_COLUMNS = 60
_VALUES_SHOWN = 4
_LONGEST_VALUE = 32
_NAME_WIDTH = 30


def explain_refusal(
    error: UnclearFileError, paths: Sequence[Path], read: Callable[[ReadingOptions], object]
) -> EscuchaError:
    """Build one error that says all that is unclear in the inputs, with a command to settle it.

    Each remedy is tried with `read`, so that the command also covers what would be refused next.
    Without `paths`, the input is a data frame, and a Python call is suggested.
    """
    causes = [str(error)]
    shown_source = error.source
    options = error.source.options
    for _ in range(_MOST_ATTEMPTS):
        remedy = error.remedy or guess_options(error.source)
        if remedy == options:
            break
        if remedy.has_header != options.has_header:
            causes[-1] = f"{error.source.name}: there seems to be no header, only rows of answers."
        options = remedy
        if not _is_complete(options):
            break
        try:
            read(options)
        except UnclearFileError as next_error:
            error = next_error
            causes.append(str(error))
            if shown_source.options.has_header != options.has_header:
                shown_source = error.source
        except EscuchaError as last_error:
            causes.append(str(last_error))
            break
        else:
            break
    if ColumnMapping("other_system", UNKNOWN_COLUMN) in options.columns:
        causes.append(
            "Each row seems to compare two systems. Give the role `system` to the column whose "
            "system a high score favours, and `other_system` to the other. If listeners rated B "
            "against A, `system` is B."
        )
    advice = "Check this guess, and then run it:"
    if not _is_complete(options):
        advice = "Fill in the words in capitals, check the rest, and then run this:"
    command = _shell_command(paths, options) if paths else _python_call(options)
    paragraphs = [
        "\n".join(dict.fromkeys(causes)),
        "\n".join(
            ["The columns, each with a few of its values:", *_describe_columns(shown_source)]
        ),
        f"{advice}\n  {command}",
    ]
    return EscuchaError("\n\n".join(paragraphs))


def _is_complete(options: ReadingOptions) -> bool:
    """Return whether suggested options are free of the placeholders COLUMN and NUMBER."""
    lacks_column = any(mapping.target == UNKNOWN_COLUMN for mapping in options.columns)
    return not lacks_column and UNKNOWN_NUMBER not in options.values.values()


def _describe_columns(source: Source) -> Iterator[str]:
    """Yield a line of text for each column, with its name and a few of its values.

    At most 60 are shown, and a survey tool's bookkeeping columns are the first to be cut.
    """
    cells = source.cells_as_read if source.is_reshaped else source.cells
    cells = cells[cells.index.isin(source.cells.index)]
    columns = [column for column in cells.columns if not column.startswith("jspsych_")]
    if FILE in columns and cells[FILE].nunique() == 1:
        columns.remove(FILE)
    if len(columns) > _MOST_COLUMNS:
        columns.sort(key=lambda column: column in source.bookkeeping)
    shown = columns[:_MOST_COLUMNS]
    width = min(max(map(len, shown), default=0), _NAME_WIDTH)
    for column in shown:
        values = [value for value in cells[column].unique() if value]
        examples = ", ".join(map(_shortened, values[:_VALUES_SHOWN])) or "(empty)"
        if len(values) > _VALUES_SHOWN:
            examples += f", ... ({len(values):,} values)"
        yield f"  {' '.join(column.split()):<{width}}  {examples}"
    if len(columns) > len(shown):
        yield f"  ... and {len(columns) - len(shown):,} more"


def _shortened(value: str) -> str:
    """Return a cell on one line, without its middle if it is long."""
    text = " ".join(value.split())
    if len(text) <= _LONGEST_VALUE:
        return text
    return f"{text[: _LONGEST_VALUE // 3]}…{text[-2 * _LONGEST_VALUE // 3 :]}"


def _number_text(value: float) -> str:
    """Format the number of a suggested `--value`, or `NUMBER` if the user must fill it in."""
    return "NUMBER" if value == UNKNOWN_NUMBER else f"{value:.15g}"


def _simple_options(options: ReadingOptions) -> dict[str, object]:
    """Return the options that have one value and are set, by their keywords in `harness.score`."""
    stated = options.stated
    keywords: dict[str, object] = {
        "wide": options.wide,
        "wins": options.wins,
        "rows_per_listener": options.rows_per_listener,
        "language": options.language,
        "unit": options.unit,
        "better": stated.better,
        "source": stated.source,
        "along": stated.along,
        "toward": stated.toward,
        "duplicates": options.duplicates,
        "same_listeners": options.shared_ids == "same",
        "different_listeners": options.shared_ids == "different",
    }
    return {keyword: value for keyword, value in keywords.items() if value}


def _shell_command(paths: Sequence[Path], options: ReadingOptions) -> str:
    """Write the command `escucha score` with some options, quoted for a POSIX shell."""
    words = ["escucha", "score", *map(str, paths)]
    if not options.has_header:
        words.append("--no-header")
    repeatable = {
        "--column": [f"{mapping.role_name}={mapping.target}" for mapping in options.columns],
        "--value": [f"{answer}={_number_text(n)}" for answer, n in options.values.items()],
        "--missing": options.missing,
        "--where": options.where,
        "--by": options.by,
    }
    for option, values in repeatable.items():
        for value in values:
            words += [option, value]
    if scale := options.stated.scale:
        words += ["--scale", f"{scale[0]:g}:{scale[1]:g}"]
    for keyword, setting in _simple_options(options).items():
        words.append("--" + keyword.replace("_", "-"))
        if setting is not True:
            words.append(str(setting))
    if not options.screening:
        words.append("--no-screening")
    return shlex.join(words)


def _python_call(options: ReadingOptions) -> str:
    """Write the call of `harness.score` on a data frame with some options."""
    keywords = {
        "columns": [(mapping.role_name, mapping.target) for mapping in options.columns],
        "missing": list(options.missing),
        "where": list(options.where),
        "by": list(options.by),
        "scale": options.stated.scale,
        **_simple_options(options),
    }
    arguments = [f"{keyword}={value!r}" for keyword, value in keywords.items() if value]
    if options.values:
        pairs = (f"{answer!r}: {_number_text(value)}" for answer, value in options.values.items())
        arguments.append(f"values={{{', '.join(pairs)}}}")
    if not options.screening:
        arguments.append("screening=False")
    return f"harness.score({', '.join(['frame', *arguments])})"
