import os
from typing import Annotated

import typer

import workbench as wb
from workbench import shipped
from workbench.cli import options
from workbench.cli.inputs import parse_corpus, resolve
from workbench.cli.output import run, say
from workbench.cli.suggest import print_ranking
from workbench.corpus.options import CorpusOptions
from workbench.gui.display import why_no_window


def bare(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version and exit.")] = False,
) -> None:
    """Shows a grammar's maintainer what the grammar is missing.

    Without a command it opens the window: on the demo the first time, afterwards on what was open last.
    """
    if version:
        from importlib import metadata

        print(f"workbench {metadata.version('grammar-workbench')}")
        raise typer.Exit
    if context.invoked_subcommand:
        return
    if reason := why_no_window():
        say(f"The window cannot open: {reason}\nHere is the demo as text; `workbench --help` lists the commands.\n")
        record = resolve(str(shipped.DEMO_GRAMMAR), str(shipped.DEMO_CORPUS), options.AUTOMATIC)
        coverage = parse_corpus(record, then_ranks=True)
        print_ranking(run(wb.suggest_steps(coverage)), 15)
    else:
        _open_window(None, os.environ.get("WORKBENCH_MODEL"))


@options.with_corpus_flags
def gui(
    grammar: Annotated[str | None, typer.Argument(metavar="[GRAMMAR|PROJECT]")] = None,
    corpus: Annotated[str | None, typer.Argument(metavar="[CORPUS]")] = None,
    reading: CorpusOptions = options.AUTOMATIC,
    model: options.Model = None,
    encoding: options.Encoding = None,
) -> None:
    """Open the window on a grammar and a corpus, or on a project."""
    project = _open_project(grammar, corpus, reading) if grammar else None
    if reason := why_no_window():
        say(f"The window cannot open: {reason}\n`workbench check` and `workbench suggest` work without one.")
        raise typer.Exit(2)
    _open_window(project, model)


def _open_project(first: str, corpus: str | None, reading: CorpusOptions) -> "wb.Project":
    record = resolve(first, corpus, reading)
    if record.grammar == first:
        corpus = next((entry.path for entry in record.corpora), None)
        return wb.Project(record.grammar_roots, corpus, options=reading, notation=record.notation)
    project = wb.Project.open(first)
    project.read_as(record.notation)
    if corpus is not None:
        project.add_corpus(corpus, reading)
    elif reading != options.AUTOMATIC:
        for entry in record.corpora:
            project.add_corpus(entry.path, entry.options)
    return project


def _open_window(project: "wb.Project | None", model: str | None) -> None:
    from workbench.acquisition.warming import share_compiling
    from workbench.gui.app import run_window

    share_compiling()
    raise typer.Exit(run_window(project, model))
