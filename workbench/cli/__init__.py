"""The command line. Each command imports what it needs when it runs, so that `--help` answers at once."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable
from pathlib import Path

import typer

from workbench.cli import (
    acquire,
    categories,
    check,
    combinations,
    compare,
    convert,
    count,
    generate,
    gui,
    import_words,
    lesson,
    lint,
    lm,
    mark,
    parse,
    phrases,
    report,
    review,
    suggest,
    tighten,
    train,
    triage,
)
from workbench.cli.options import with_grammar_flags
from workbench.execution.collecting import OBJECTS_PER_COLLECTION
from workbench.problems import InputError

_COMMANDS: tuple[Callable[..., None], ...] = (
    gui.gui,
    check.check,
    parse.parse,
    lint.lint,
    count.count,
    triage.triage,
    combinations.combinations,
    suggest.suggest,
    acquire.acquire,
    categories.categories,
    import_words.import_words,
    tighten.tighten,
    compare.compare,
    review.review,
    mark.mark,
    report.report,
    train.train,
    generate.generate,
    phrases.phrases,
    convert.convert,
    lesson.lesson,
)


def application(first_word: str = "") -> typer.Typer:
    """Make the application. If the first word names a command, it gets only that: typer is slow to prepare them all."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(gui.bare)
    named = [command for command in _COMMANDS if command.__name__ == first_word]
    for command in named or _COMMANDS:
        app.command()(with_grammar_flags(command))
    if not named:
        app.add_typer(lm.app, name="lm")
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its status. By default the arguments are those of the process."""
    _set_output_encoding()
    if arguments is None:  # Loading modules, grammars and corpora makes very many objects, and hardly any garbage.
        gc.set_threshold(OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)  # Python would look through them all once more
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # ours fill the cores, and its own take time to start
    try:
        words = _process_arguments() if arguments is None else arguments
        application(*words[:1])(words, prog_name="workbench")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("error: out of memory. Lower --max-length or --graph-size, or split the corpus", file=sys.stderr)
        sys.exit(2)


def _set_output_encoding() -> None:
    """Write UTF-8 to files and pipes, unless the user chose an encoding. Windows would take its code page."""
    is_chosen = bool(os.environ.get("PYTHONIOENCODING", "").partition(":")[0])
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if is_chosen or stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")  # a terminal may lack a user's letters


def _process_arguments() -> list[str]:
    """The command line, with `~` expanded on Windows. Left to itself, typer would also expand `--sheet *` there."""
    if os.name != "nt":
        return sys.argv[1:]
    return [str(Path(word).expanduser()) if word.startswith(("~/", "~\\")) else word for word in sys.argv[1:]]
