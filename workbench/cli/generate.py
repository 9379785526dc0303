from itertools import islice
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import open_own_grammar, resolve_grammar
from workbench.cli.output import print_json, say
from workbench.problems import counted

_TOLERATED_SHARE = 0.1  # of derivations that may be dropped without a word
_MOST_EMPTY = 1000  # sentences in a row that are passed over


def generate(
    grammar: options.GrammarPath,
    count: Annotated[int, typer.Option("--count", "-n", min=0, help="How many sentences.")] = 10,
    seed: Annotated[int | None, typer.Option(help="Makes the sample repeatable.")] = None,
    max_length: Annotated[int, typer.Option(min=1, max=100_000, help="Drop longer derivations.")] = 200,
    cover: Annotated[
        bool, typer.Option("--cover", help="Instead, list a few sentences that use every rule and alternative.")
    ] = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Sample sentences by the grammar's probabilities."""
    loaded = open_own_grammar(resolve_grammar(grammar, encoding))
    if cover:
        _print_cover(loaded, json)
        return
    source = wb.SentenceSource(loaded, seed=seed, max_length=max_length)
    sentences = (_with_words(source) for _ in range(count))
    if json:
        print_json({"sentences": list(sentences), "dropped": source.dropped})
    for tokens in sentences:
        print(" ".join(tokens))
    if source.dropped > _TOLERATED_SHARE * (count + source.dropped):
        cause = f"did not end within {max_length} words" + (" or did not unify" if loaded.has_features else "")
        say(
            f"{grammar}:1: warning: {source.dropped:,} of {count + source.dropped:,} derivations {cause} "
            "and were dropped, so the sample leans to short sentences"
        )


def _print_cover(grammar: "wb.Grammar", json: bool) -> None:
    sentences, left_out = wb.cover(grammar)
    if json:
        print_json({"sentences": sentences, "left_out": [{"file": r.source, "line": r.line} for r in left_out]})
    for tokens in () if json else sentences:
        print(" ".join(tokens))
    if left_out:
        place = f"{left_out[0].source or grammar.source}:{left_out[0].line or 1}"
        say(f"{place}: warning: no sentence was found for all or part of {counted(len(left_out), 'rule')}, from here")


def _with_words(source: "wb.SentenceSource") -> tuple[str, ...]:
    """Pass over empty sentences, since no corpus can hold one."""
    return next(filter(None, islice(source, _MOST_EMPTY)), ())
