import itertools
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.check import describe
from workbench.cli.inputs import open_grammar, resolve
from workbench.cli.output import finite, print_json, say
from workbench.corpus.options import CorpusOptions


def parse(
    grammar: options.GrammarPath,
    sentence: Annotated[str, typer.Argument(metavar="SENTENCE", help="The sentence, in quotes.")],
    trees: Annotated[int, typer.Option("--trees", "-n", min=1, help="How many trees to show.")] = 3,
    features: Annotated[bool, typer.Option(help="Show each node's features, if the grammar has any.")] = True,
    tokenized: options.Tokenized = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
    max_length: options.MaxLength = None,
) -> None:
    """Show a sentence's best trees, or its best fragments. Where one match wins, it comes first."""
    from workbench.grammar.features.meaning import unreduced_in

    reading = CorpusOptions(tokenized=tokenized, encoding=encoding)
    record = resolve(grammar, None, reading, max_length)
    parser = wb.Parser(open_grammar(record), max_length=record.tuning.max_length)
    reading = record.corpora[0].options if record.corpora else reading
    result = parser.parse(wb.Sentence(wb.tokenize(sentence, parser.grammar, options=reading), line=1))
    best = list(itertools.islice(result.winner_first(), trees))
    for cause in dict.fromkeys(unreduced_in(tree.features) for tree, _ in best if tree.features):
        if cause:
            say(f"{parser.grammar.source}:1: warning: {cause}")
    if json:
        listed = [_describe_tree(scored, features and parser.grammar.has_features) for scored in best]
        reason = {"winning_reason": result.winning_reason} if result.winning_reason else {}
        print_json(describe(result) | reason | {"trees": listed})
    elif result.parsed:
        print(f"parses: {result.count_text}, log probability {result.log_prob:.4f}")
        if result.winner:
            slots = ", ".join(f"{name}: {value}" for name, value in result.slots().items())
            print(f"winner: {result.winner}" + (slots and f" with {slots}"))
        if result.winning_reason:
            print(result.winning_reason)
        for number, (tree, log_prob) in enumerate(best, 1):
            print(f"\n{number}. log probability {log_prob:.4f}\n{tree.pretty(features=features)}")
            if meaning := tree.meaning:
                print(f"meaning: {meaning}")
    else:
        print(f"no parse; {result.remark}")
        for fragment in () if result.skipped else result.fragments:
            print(fragment if isinstance(fragment, str) else fragment.pretty(features=features))


def _describe_tree(scored: "wb.ScoredTree", features: bool) -> dict[str, object]:
    entry: dict[str, object] = {"tree": str(scored.tree), "log_prob": finite(scored.log_prob)}
    if meaning := scored.tree.meaning:
        entry["meaning"] = meaning
    if features:
        entry["categories"] = [node.category for node in scored.tree.subtrees()]
    return entry
