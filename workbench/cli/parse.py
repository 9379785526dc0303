import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.check import describe
from workbench.cli.inputs import open_grammar, resolve
from workbench.cli.output import check_picture, finite, print_json, say, write_picture
from workbench.corpus.options import CorpusOptions
from workbench.problems import refusal

_TREES = 3
_MOST_CHART_WORDS = 40


def parse(
    grammar: options.GrammarPath,
    sentence: Annotated[str, typer.Argument(metavar="SENTENCE", help="The sentence, in quotes.")],
    trees: Annotated[
        int | None, typer.Option("--trees", "-n", min=1, help="How many trees to show.  [default: 3; 1 is drawn]")
    ] = None,
    pictures: Annotated[
        list[str] | None,
        typer.Option(
            "--picture", "-o", metavar="OUT", help="Draw the tree: .svg, .pdf, .png or .tex. May be repeated."
        ),
    ] = None,
    charts: Annotated[
        list[str] | None, typer.Option("--chart", metavar="OUT", help="Draw the chart, likewise.")
    ] = None,
    features: Annotated[bool, typer.Option(help="Show each node's features, if the grammar has any.")] = True,
    tokenized: options.Tokenized = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
    max_length: options.MaxLength = None,
) -> None:
    """Show a sentence's best trees, or its best fragments. Where one match wins, it comes first."""
    from workbench.grammar.features.meaning import unreduced_in

    for path in [*(pictures or ()), *(charts or ())]:
        check_picture(path, grammar)
    reading = CorpusOptions(tokenized=tokenized, encoding=encoding)
    record = resolve(grammar, None, reading, max_length)
    parser = wb.Parser(open_grammar(record), max_length=record.tuning.max_length)
    reading = record.corpora[0].options if record.corpora else reading
    result = parser.parse(wb.Sentence(wb.tokenize(sentence, parser.grammar, options=reading), line=1))
    best = list(itertools.islice(result.winner_first(), trees or _TREES))
    written = _draw_trees(result, best[: trees or 1], features, pictures) if pictures else []
    written += _draw_chart(result, charts) if charts else []
    for cause in dict.fromkeys(unreduced_in(tree.features) for tree, _ in best if tree.features):
        if cause:
            say(f"{parser.grammar.source}:1: warning: {cause}")
    if json:
        listed = [_describe_tree(scored, features and parser.grammar.has_features) for scored in best]
        reason = {"winning_reason": result.winning_reason} if result.winning_reason else {}
        print_json(describe(result) | reason | {"trees": listed} | ({"written": written} if written else {}))
    else:
        _print(result, best, features)
        for path in written:
            print(f"Wrote {path}")


def _print(result: "wb.Parse", best: Sequence["wb.ScoredTree"], features: bool) -> None:
    if result.parsed:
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


def _draw_trees(result: "wb.Parse", best: Sequence["wb.ScoredTree"], features: bool, paths: Sequence[str]) -> list[str]:
    """Draw each tree, or else the fragments, into each file. Trees after the first add their number to its name."""
    from workbench.figures.tree import tree_diagram
    from workbench.grammar.trees import without_features

    written = []
    figures: list[Sequence[wb.Tree | str]] = [[tree] for tree, _ in best]
    for number, trees in enumerate(figures or [result.fragments], 1):
        diagram = tree_diagram(
            trees if features else [tree if isinstance(tree, str) else without_features(tree) for tree in trees],
            unfolded=lambda _: True,
        )
        for path in map(Path, paths):
            written.append(str(path.with_stem(f"{path.stem}-{number}") if number > 1 else path))
            write_picture(diagram, written[-1])
    return written


def _draw_chart(result: "wb.Parse", paths: Sequence[str]) -> list[str]:
    from workbench.figures.chart import filled_chart_diagram

    if result.skipped or not 0 < len(result.tokens) <= _MOST_CHART_WORDS:
        raise refusal("sentence", result.skipped or f"a chart is drawn for 1 to {_MOST_CHART_WORDS} words")
    if result.grammar.has_features:
        say(f"{result.grammar.source}:1: warning: the chart is that of the rules without their features")
    diagram = filled_chart_diagram(wb.Trellis(result))
    for path in paths:
        write_picture(diagram, path)
    return list(paths)


def _describe_tree(scored: "wb.ScoredTree", features: bool) -> dict[str, object]:
    entry: dict[str, object] = {"tree": str(scored.tree), "log_prob": finite(scored.log_prob)}
    if meaning := scored.tree.meaning:
        entry["meaning"] = meaning
    if features:
        entry["categories"] = [node.category for node in scored.tree.subtrees()]
    return entry
