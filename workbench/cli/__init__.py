"""The command line. Each command imports what it needs when it runs, so that `--help` answers at once."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from workbench.cli.interrupts import exit_if_interrupted, remember_interrupts
from workbench.execution.collecting import OBJECTS_PER_COLLECTION
from workbench.problems import InputError

if TYPE_CHECKING:
    import typer

# Each is a function in the module of the same name.
_COMMANDS = (
    *("gui", "check", "parse", "lint", "count", "triage", "combinations", "suggest", "acquire", "categories"),
    *("import_words", "tighten", "compare", "review", "mark", "report", "train", "generate", "phrases", "convert"),
    "lesson",
)


def application(first_word: str = "") -> "typer.Typer":
    """Make the application. If the first word names a command, it gets only that: preparing them all is slow."""
    import typer  # not before `main` has quietened the garbage collector

    from workbench.cli.options import with_grammar_flags

    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(_module("gui").bare)
    for name in [first_word] if first_word in _COMMANDS else _COMMANDS:
        app.command()(with_grammar_flags(getattr(_module(name), name)))
    if first_word not in _COMMANDS:
        app.add_typer(_module("lm").app, name="lm")
    return app


def _module(name: str) -> ModuleType:
    return import_module(f"workbench.cli.{name}")


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit with its status. By default the arguments are those of the process."""
    _set_output_encoding()
    if arguments is None:  # Loading modules, grammars and corpora makes very many objects, and hardly any garbage.
        gc.set_threshold(OBJECTS_PER_COLLECTION)
        atexit.register(gc.freeze)  # Python would look through them all once more
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # ours fill the cores, and its own take time to start
        remember_interrupts()
    try:
        words = _process_arguments() if arguments is None else arguments
        application(*words[:1])(words, prog_name="workbench")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("error: out of memory. Lower --max-length or --graph-size, or split the corpus", file=sys.stderr)
        sys.exit(2)
    finally:
        exit_if_interrupted()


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
