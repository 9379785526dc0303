from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from typing import Annotated, Any

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import Places, connect, parse_corpus, resolve
from workbench.cli.output import print_json, run, warn
from workbench.formats.corpus_options import CorpusOptions
from workbench.formats.limits import MOST_DEFECTS, MOST_GRAPH_SIZE
from workbench.problems import counted

TABLE_ROWS = 20


class Ranker(StrEnum):
    likelihood = "likelihood"
    plausibility = "plausibility"


@options.with_corpus_flags
def suggest(
    grammar: options.GrammarPath,
    corpus: options.CorpusPath = None,
    ranker: Annotated[Ranker | None, typer.Option(help="[default: likelihood]")] = None,
    top: Annotated[int | None, typer.Option(min=0, help="How many to show.  [default: 20; all as JSON]")] = None,
    reading: CorpusOptions = options.AUTOMATIC,
    json: options.Json = False,
    max_daughters: Annotated[
        int | None, typer.Option(min=0, max=1000, help="Filter longer rules; 0 switches it off.  [default: 3]")
    ] = None,
    unary_filter: Annotated[bool | None, typer.Option(help="Filter rules with one daughter.  [default: on]")] = None,
    reducible_filter: Annotated[
        bool | None, typer.Option(help="Filter rules that hold another's right side.  [default: only for plausibility]")
    ] = None,
    lexical_mother_filter: Annotated[
        bool | None, typer.Option(help="Filter rules for word categories.  [default: on]")
    ] = None,
    max_defects: Annotated[
        int | None, typer.Option(min=1, max=MOST_DEFECTS, help="The most repairs to one sentence.  [default: 3]")
    ] = None,
    graph_size: Annotated[
        int | None, typer.Option(min=1, max=MOST_GRAPH_SIZE, help="Alternatives kept for a sentence.  [default: 2000]")
    ] = None,
    encoding: options.Encoding = None,
    scheduler: options.Scheduler = None,
    max_length: options.MaxLength = None,
) -> None:
    """Rank the rules and words that would repair the failures."""
    record = resolve(grammar, corpus, reading, max_length)
    flags: dict[str, Any] = {
        "unary_filter": unary_filter,
        "reducible_filter": reducible_filter,
        "lexical_mother_filter": lexical_mother_filter,
        "max_defects": max_defects,
        "graph_size": graph_size,
    }
    generator = replace(record.tuning.options, **{name: flag for name, flag in flags.items() if flag is not None})
    if max_daughters is not None:
        generator = replace(generator, max_daughters=max_daughters or None)
    name, rejected = ranker.value if ranker else record.tuning.ranker, record.review.rejected
    with connect(scheduler) as executor:
        coverage = parse_corpus(record, executor)
        ranking = run(wb.suggest_steps(coverage, ranker=name, options=generator, rejected=rejected, executor=executor))
    warn(ranking.warnings)
    if json:
        places = Places(coverage.corpus)
        print_json({"hypotheses": [describe(each) | _with_files(ranking, each, places) for each in ranking[:top]]})
    else:
        print_ranking(ranking, TABLE_ROWS if top is None else top)


def _sentences(ranking: wb.Ranking, hypothesis: wb.Hypothesis) -> list[wb.Sentence]:
    return sorted((each.parse.sentence for each in ranking.instances(hypothesis)), key=lambda s: (s.source, s.line))


def _with_files(ranking: wb.Ranking, hypothesis: wb.Hypothesis, places: Places) -> dict[str, object]:
    return {"places": list(map(places.fields, _sentences(ranking, hypothesis)))} if places.names else {}


def describe(hypothesis: wb.Hypothesis) -> dict[str, object]:
    keys = "kind lhs rhs gp score lines text reason repairs only typo_of bad_lines variant_of"
    described = {key: getattr(hypothesis, key) for key in keys.split()}
    return described | {"resembles": [rule.notation() for rule in hypothesis.resembles]}


def print_ranking(ranking: wb.Ranking, top: int) -> None:
    """An entry for each repair, with its reason and its best variants beneath."""
    entries, places = ranking.entries(), Places(ranking.coverage.corpus)
    print(f"{ranking.coverage}; {len(ranking):,} hypotheses in {counted(len(entries), 'entry', 'entries')}")
    for rank, position in enumerate(entries[:top], 1):
        hypothesis, variants = ranking[position], [ranking[other] for other in ranking.variants(position)[:2]]
        lines = list(map(places.text, _sentences(ranking, hypothesis))) if places.names else hypothesis.lines
        print(f"\n{rank:3}. {hypothesis.text}    GP {hypothesis.gp:.2f}    lines {_lines(lines)}")
        print(f"     {hypothesis.reason}")
        if likely := [f"{variant.text} ({variant.gp:.2f})" for variant in variants if variant.gp >= 0.05]:
            print(f"     Or: {', '.join(likely)}")


def _lines(lines: Sequence[object]) -> str:
    return ", ".join(map(str, lines[:5])) + (f" and {len(lines) - 5} more" if len(lines) > 5 else "")
