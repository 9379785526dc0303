from __future__ import annotations

from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import open_for_output, open_grammar, resolve_grammar, write_output
from workbench.cli.output import check_writable, print_json, print_table, warn
from workbench.corpus.options import CorpusOptions
from workbench.problems import Problem, counted

_EXAMPLES = 4
_MAP = "Give a tag's words this category, or none. It can be repeated."


@options.with_corpus_flags
def import_words(
    grammar: options.GrammarPath,
    words: Annotated[str, typer.Argument(metavar="WORDS", help="A tagged corpus, or a table of words and tags.")],
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="OUT", help="Where to write the grammar with the words.")
    ] = None,
    pairs: Annotated[list[str] | None, typer.Option("--map", metavar="TAG=CATEGORY", help=_MAP)] = None,
    only: Annotated[str | None, typer.Option(metavar="CORPUS", help="Take only the words of this corpus.")] = None,
    min_count: Annotated[int, typer.Option(min=1, help="How often a word must have its tag.")] = 1,
    known: Annotated[bool, typer.Option("--further", help="Give known words further categories too.")] = False,
    reading: CorpusOptions = options.AUTOMATIC,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Show which category each tag of some words stands for, and with -o add the words."""
    mapping, record = dict(map(_pair, pairs or ())), resolve_grammar(grammar, encoding)
    read = open_grammar(record)
    if output is not None:
        check_writable(output, *filter(None, (words, only)), folder=True)
    project = None if output is None else open_for_output(grammar, record, output)
    wanted = None if only is None else wb.load_corpus(only, read, encoding=encoding).token_counts
    plan = wb.plan_import(read, words, mapping, only=wanted, min_count=min_count, further=known, options=reading)
    warn(plan.warnings)
    left_out = project.change_words(plan.entries) if project else []
    warn([Problem(words, 1, f"left out {each.rule}: the notation cannot write it", "warning") for each in left_out])
    count = len(plan.entries) - len(left_out)
    written = write_output(project, output) if project and output is not None else None
    if json:
        print_json({"tags": list(map(_fields, plan.tags)), "entries": count})
        return
    print_table(("tag", "category", "known words that agree", "new", "such as"), map(_cells, plan.tags), "<<>><")
    entries = counted(count, "entry", "entries")
    print(
        f"\nAdded {entries}. Wrote {written}" if written else f"\n-o adds {entries}. --map TAG=CATEGORY corrects a tag"
    )


def _pair(text: str) -> tuple[str, str]:
    """Split at the first = outside brackets, since both sides may have features. A tag may be a = itself."""
    for at in range(1, len(text)):
        if text[at] == "=" and (text.count("[", 1, at) <= text.count("]", 1, at)):
            return text[:at], text[at + 1 :]
    raise typer.BadParameter(f"{text!r} is not TAG=CATEGORY", param_hint="--map")


def _fields(each: wb.ImportedTag) -> dict[str, object]:
    counts = {"shared": each.shared, "agreeing": each.agreeing}
    return {"tag": each.tag, "category": each.category or None, **counts, "words": list(each.words)}


def _cells(each: wb.ImportedTag) -> tuple[str, ...]:
    agreement = f"{each.agreeing:,} of {each.shared:,}" if each.shared else ""
    return each.tag, each.category or "(left out)", agreement, f"{len(each.words):,}", " ".join(each.words[:_EXAMPLES])
