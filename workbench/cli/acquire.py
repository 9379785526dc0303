from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING, Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import connect, open_encoder, open_for_output, open_text, parse_corpus, resolve, write_output
from workbench.cli.output import print_json, print_table, run
from workbench.cli.suggest import describe
from workbench.corpus.options import CorpusOptions
from workbench.problems import counted

if TYPE_CHECKING:
    from workbench.notations.text import GrammarText


@options.with_corpus_flags
def acquire(
    grammar: options.GrammarPath,
    output: options.Output,
    corpus: options.CorpusPath = None,
    min_sentences: Annotated[int, typer.Option(min=2, help="The fewest sentences that a new rule must repair.")] = 3,
    min_confidence: Annotated[
        float | None, typer.Option(min=0, max=1, help="The lowest GP to accept.  [default: by kind]")
    ] = None,
    reading: CorpusOptions = options.AUTOMATIC,
    json: options.Json = False,
    model: options.Model = None,
    encoding: options.Encoding = None,
    scheduler: options.Scheduler = None,
    max_length: options.MaxLength = None,
) -> None:
    """Accept the safe hypotheses, round after round."""
    record = resolve(grammar, corpus, reading, max_length)
    project = open_for_output(grammar, record, output)
    generator, rejected = record.tuning.options, record.review.rejected
    with connect(scheduler) as executor:
        before = parse_corpus(record, executor, then_ranks=True)
        result = run(
            wb.acquire_steps(
                before,
                min_sentences=min_sentences,
                min_confidence=min_confidence,
                options=generator,
                rejected=rejected,
                executor=executor,
                encoder=open_encoder(model),
                closed=record.review.closed,
            )
        )
    described = list(_in_turn(result.accepted, open_text(record))) if json else []
    project.accept_all(result.accepted)
    output = write_output(project, output)
    if json:
        totals = {"total": before.total, "parsed_before": before.accepted, "parsed_after": result.coverage.accepted}
        print_json({"accepted": described} | totals)
        return
    if result.accepted:
        print_table(
            ("accepted", "why"),
            (
                (line, why)
                for h in result.accepted
                for line, why in zip_longest(h.text.split("\n"), [h.reason], fillvalue="")
            ),
            "<<",
        )
    count = counted(len(result.accepted), "hypothesis", "hypotheses")
    print(f"\nAccepted {count}: {before.accepted:,} → {result.coverage}. Wrote {output}")


def _in_turn(accepted: Iterable[wb.Hypothesis], text: GrammarText | None) -> Iterator[dict[str, object]]:
    """Describe each hypothesis, with its changes to the text that the earlier ones have left."""
    from workbench.project.accepting import edits_of

    for hypothesis in accepted:
        yield describe(hypothesis, text)
        text = text and text.edited(edits_of(hypothesis))[0]
