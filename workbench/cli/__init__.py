"""The command line. Each command imports what it needs when it runs, so that `--help` answers at once."""

import io
import sys

import typer

from workbench.cli import acquire, check, compare, generate, gui, lint, lm, parse, report, suggest, train
from workbench.problems import InputError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(gui.bare)
for command in (
    gui.gui,
    check.check,
    parse.parse,
    lint.lint,
    suggest.suggest,
    acquire.acquire,
    compare.compare,
    report.report,
    train.train,
    generate.generate,
):
    app.command()(command)
app.add_typer(lm.app, name="lm")


def main(arguments: list[str] | None = None) -> None:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a terminal may be unable to show a user's word
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="workbench")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("error: out of memory. Lower --max-length or --graph-size, or split the corpus", file=sys.stderr)
        sys.exit(2)
