from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import parse_corpus
from workbench.cli.output import print_json, run, warn
from workbench.problems import counted

TABLE_ROWS = 20


class Ranker(StrEnum):
    likelihood = "likelihood"
    plausibility = "plausibility"


def suggest(
    grammar: options.GrammarPath,
    corpus: options.CorpusPath,
    ranker: Ranker = Ranker.likelihood,
    top: Annotated[int | None, typer.Option(min=0, help="How many to show.  [default: 20; all as JSON]")] = None,
    tokenized: options.Tokenized = False,
    json: options.Json = False,
    max_daughters: Annotated[int, typer.Option(min=0, help="Filter longer rules; 0 switches it off.")] = 3,
    unary_filter: Annotated[bool, typer.Option(help="Filter rules with one daughter.")] = True,
    reducible_filter: Annotated[
        bool | None, typer.Option(help="Filter rules that hold another's right side.  [default: only for plausibility]")
    ] = None,
    lexical_mother_filter: Annotated[bool, typer.Option(help="Filter rules for word categories.")] = True,
    max_defects: Annotated[int, typer.Option(min=1, max=50, help="The most repairs to one sentence.")] = 3,
    graph_size: Annotated[int, typer.Option(min=1, max=200_000, help="Alternatives kept for a sentence.")] = 2000,
    encoding: options.Encoding = None,
    max_length: options.MaxLength = None,
) -> None:
    """Rank the rules and words that would repair the failures."""
    coverage = parse_corpus(grammar, corpus, tokenized, encoding, max_length)
    generator = wb.GeneratorOptions(
        max_daughters=max_daughters or None,
        unary_filter=unary_filter,
        reducible_filter=reducible_filter,
        lexical_mother_filter=lexical_mother_filter,
        max_defects=max_defects,
        graph_size=graph_size,
    )
    ranking = run(wb.suggest_steps(coverage, ranker=ranker.value, options=generator))
    warn(ranking.warnings)
    if json:
        print_json({"hypotheses": [describe(hypothesis) for hypothesis in ranking[:top]]})
    else:
        print_ranking(ranking, TABLE_ROWS if top is None else top)


def describe(hypothesis: wb.Hypothesis) -> dict[str, object]:
    keys = "kind lhs rhs gp score lines text reason repairs only typo_of bad_lines variant_of"
    described = {key: getattr(hypothesis, key) for key in keys.split()}
    return described | {"resembles": [rule.notation() for rule in hypothesis.resembles]}


def print_ranking(ranking: wb.Ranking, top: int) -> None:
    """An entry for each repair, with its reason and its best variants beneath."""
    entries = ranking.entries()
    print(f"{ranking.coverage}; {len(ranking):,} hypotheses in {counted(len(entries), 'entry', 'entries')}")
    for rank, position in enumerate(entries[:top], 1):
        hypothesis, variants = ranking[position], [ranking[other] for other in ranking.variants(position)[:2]]
        print(f"\n{rank:3}. {hypothesis.text}    GP {hypothesis.gp:.2f}    lines {_lines(hypothesis.lines)}")
        print(f"     {hypothesis.reason}")
        if likely := [f"{variant.text} ({variant.gp:.2f})" for variant in variants if variant.gp >= 0.05]:
            print(f"     Or: {', '.join(likely)}")


def _lines(lines: Sequence[int]) -> str:
    return ", ".join(map(str, lines[:5])) + (f" and {len(lines) - 5} more" if len(lines) > 5 else "")
