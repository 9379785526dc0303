from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import open_grammar, resolve_grammar
from workbench.cli.output import print_json, say

_TOLERATED_SHARE = 0.1  # of derivations that may be dropped without a word


def generate(
    grammar: options.GrammarPath,
    count: Annotated[int, typer.Option("--count", "-n", min=0, help="How many sentences.")] = 10,
    seed: Annotated[int | None, typer.Option(help="Makes the sample repeatable.")] = None,
    max_length: Annotated[int, typer.Option(min=1, max=100_000, help="Drop longer derivations.")] = 200,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Sample sentences by the grammar's probabilities."""
    loaded = open_grammar(resolve_grammar(grammar, encoding))
    source = wb.SentenceSource(loaded, seed=seed, max_length=max_length)
    sentences = (next(source) for _ in range(count))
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
