"""Arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from workbench.formats.corpus_options import CorpusOptions
from workbench.formats.limits import MOST_WORDS

GrammarPath = Annotated[str, typer.Argument(metavar="GRAMMAR", help="A grammar, a treebank or a project.")]
CorpusPath = Annotated[
    str | None, typer.Argument(metavar="[CORPUS]", help="A file or a folder of sentences. A project names its own.")
]
Output = Annotated[str, typer.Option("--output", "-o", metavar="OUT", help="The grammar to write.")]
Tokenized = Annotated[bool, typer.Option("--tokenized", help="One sentence a line, split at white space.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Encoding = Annotated[str | None, typer.Option(help="The encoding of files that are not Unicode.")]
MaxLength = Annotated[int | None, typer.Option(min=1, max=MOST_WORDS, help="Skip longer sentences.  [default: 500]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Work on the Dask cluster with this scheduler.")]

AUTOMATIC = CorpusOptions()


def _flag(metavar: str, explanation: str) -> object:
    return Annotated[str | None, typer.Option(metavar=metavar, help=explanation, show_default=False)]


_CORPUS_FLAGS = {
    "tokenized": Tokenized,
    "format": _flag("text|suite|csv|xlsx|json|conllu|trees", "The corpus's format."),
    "layout": _flag("lines|prose", "Whether a line or cell is one sentence, or running prose."),
    "column": _flag("NAME", "The column or JSON key that holds the sentences, or its number."),
    "sheet": _flag("NAME", "The workbook's sheet, its number, or * for all."),
    "delimiter": _flag("CHARACTER", "What separates a table's cells: a character, or tab."),
    "header": Annotated[bool | None, typer.Option(help="Whether a table has column names.", show_default=False)],
    "case": _flag("lexicon|keep|lower", "The letter case that words get."),
    "final_punctuation": _flag("lexicon|keep|drop", "What becomes of a sentence's final punctuation."),
}


def with_corpus_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Turns a command's parameter `reading: CorpusOptions = AUTOMATIC` into a flag for each option.

    `--encoding` also concerns the grammar, so it stays a parameter of the command; `reading` gets its value too.
    """

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in _CORPUS_FLAGS}
        try:
            reading = CorpusOptions(encoding=arguments.get("encoding"), **flags)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None
        command(reading=reading, **arguments)

    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [parameter for parameter in own if parameter.name != "reading"] + [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=getattr(AUTOMATIC, name), annotation=flag)
        for name, flag in _CORPUS_FLAGS.items()
    ]
    # Typer reads both.
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
