"""Arguments and options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from workbench.corpus.options import CorpusOptions
from workbench.files.limits import MOST_WORDS

GrammarPath = Annotated[
    str, typer.Argument(metavar="GRAMMAR", help="A grammar's file or folder, a treebank or a project.")
]
CorpusPath = Annotated[
    str | None, typer.Argument(metavar="[CORPUS]", help="A file or a folder of sentences. A project names its own.")
]
Output = Annotated[
    str, typer.Option("--output", "-o", metavar="OUT", help="The grammar to write; a folder, if it has several files.")
]
Tokenized = Annotated[bool, typer.Option("--tokenized", help="One sentence a line, split at white space.")]
SpeechToPhrase = Annotated[
    bool, typer.Option("--speech-to-phrase", help="Take only the blocks that are marked for it.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Top = Annotated[int | None, typer.Option(min=0, help="How many to show.  [default: 20; all as JSON]")]
Entries = Annotated[
    list[int] | None, typer.Option(min=1, help="For --patch: take the entry with this number. May be repeated.")
]
Encoding = Annotated[str | None, typer.Option(help="The encoding of files that are not Unicode.")]
MaxLength = Annotated[int | None, typer.Option(min=1, max=MOST_WORDS, help="Skip longer sentences.  [default: 500]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Work on the Dask cluster with this scheduler.")]
Model = Annotated[
    str | None,
    typer.Option(
        metavar="NAME_OR_FOLDER",
        envvar="WORKBENCH_MODEL",
        help="Compare meanings with this sentence encoder.",
    ),
]

AUTOMATIC = CorpusOptions()


def _flag(metavar: str, explanation: str) -> object:
    return Annotated[str | None, typer.Option(metavar=metavar, help=explanation, show_default=False)]


_CORPUS_FLAGS = {
    "tokenized": Tokenized,
    "format": _flag("text|suite|csv|xlsx|json|conllu|trees|tagged|vertical|assist", "The corpus's format."),
    "layout": _flag("lines|prose", "Whether a line or cell is one sentence, or running prose."),
    "column": _flag("NAME", "The column or JSON key that holds the sentences, or its number."),
    "sheet": _flag("NAME", "The workbook's sheet, its number, or * for all."),
    "delimiter": _flag("CHARACTER", "What separates a table's cells: a character, or tab."),
    "header": Annotated[bool | None, typer.Option(help="Whether a table has column names.", show_default=False)],
    "case": _flag("lexicon|keep|lower", "The letter case that words get."),
    "final_punctuation": _flag("lexicon|keep|drop", "What becomes of a sentence's final punctuation."),
    "label_column": _flag("NAME", "The column or JSON key that holds each sentence's gold label, or its number."),
    "gold": Annotated[bool, typer.Option("--gold", help="A parse must fit its sentence's tree or label.")],
}
_FURTHER = "A further file or folder of the grammar, such as your devices' names. It can be repeated."
_GRAMMAR_FLAGS = {
    "further": Annotated[list[str] | None, typer.Option("--with", metavar="PATH", help=_FURTHER, show_default=False)],
    "notation": _flag(
        "NAME,OPTION=VALUE", "Overrule how the grammar is read: nltk, or brackets=optional, for instance."
    ),
    "no_built_in": Annotated[bool, typer.Option("--no-built-in", help="Leave Home Assistant's own language out.")],
    "built_in": _flag("VERSION|PATH", "Take Home Assistant's own language from this home-assistant-intents."),
    "language": _flag("CODE", "The language of a Home Assistant config whose files do not say it."),
}


class GrammarWith(str):
    """The GRAMMAR argument, with the `further` files or folders that `--with` adds to it, and its `notation`."""

    further: tuple[str, ...] = ()
    notation: str = ""


def with_grammar_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command that takes grammars the flags that say how to read them."""
    own = inspect.signature(command, eval_str=True).parameters
    names = [name for name in ("grammar", "old", "new") if name in own]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        flags = {name: arguments.pop(name) for name in _GRAMMAR_FLAGS}
        built_in = "none" if flags["no_built_in"] else flags["built_in"]
        chosen = [
            flags["notation"],
            built_in and _built_in(built_in),
            flags["language"] and f"language={flags['language']}",
        ]
        notation = _checked_notation(",".join(filter(None, chosen)))
        for name in (name for name in names if arguments[name]):
            arguments[name] = GrammarWith(arguments[name])
            arguments[name].further, arguments[name].notation = tuple(flags["further"] or ()), notation
        command(**arguments)

    flags = [
        inspect.Parameter(
            name, inspect.Parameter.KEYWORD_ONLY, default=False if name == "no_built_in" else None, annotation=flag
        )
        for name, flag in _GRAMMAR_FLAGS.items()
    ]
    return _with_parameters(run, [*own.values(), *flags]) if names else command


def _built_in(wanted: str) -> str:
    from workbench.notations.choices import built_in_choice

    return built_in_choice(wanted)


def _checked_notation(text: str | None) -> str:
    if not text:
        return ""
    from workbench.notations.choices import choices_text, read_choices
    from workbench.notations.registry import NOTATIONS

    try:
        return choices_text(read_choices(text, NOTATIONS))
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--notation") from None


def _with_parameters(run: Callable[..., None], parameters: list[inspect.Parameter]) -> Callable[..., None]:
    # Typer reads both.
    vars(run)["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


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
    return _with_parameters(run, parameters)
