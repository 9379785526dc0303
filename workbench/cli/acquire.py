from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import connect, open_for_output, parse_corpus, resolve
from workbench.cli.output import print_json, print_table, run
from workbench.cli.suggest import describe
from workbench.formats.corpus_options import CorpusOptions
from workbench.problems import counted


@options.with_corpus_flags
def acquire(
    grammar: options.GrammarPath,
    output: options.Output,
    corpus: options.CorpusPath = None,
    min_sentences: Annotated[int, typer.Option(min=2, help="The fewest sentences that a new rule must repair.")] = 3,
    reading: CorpusOptions = options.AUTOMATIC,
    json: options.Json = False,
    encoding: options.Encoding = None,
    scheduler: options.Scheduler = None,
    max_length: options.MaxLength = None,
) -> None:
    """Accept the safe hypotheses, round after round."""
    record = resolve(grammar, corpus, reading, max_length)
    project = open_for_output(grammar, record, output)
    generator, rejected = record.tuning.options, record.review.rejected
    with connect(scheduler) as executor:
        before = parse_corpus(record, executor)
        result = run(
            wb.acquire_steps(
                before, min_sentences=min_sentences, options=generator, rejected=rejected, executor=executor
            )
        )
    project.accept_all([hypothesis.rule for hypothesis in result.accepted])
    project.save(output, overwrite=True)
    if json:
        totals = {"total": before.total, "parsed_before": before.parsed, "parsed_after": result.coverage.parsed}
        print_json({"accepted": [describe(hypothesis) for hypothesis in result.accepted]} | totals)
        return
    if result.accepted:
        print_table(("accepted", "why"), ((h.text, h.reason) for h in result.accepted), "<<")
    print(f"\nAdded {counted(len(result.accepted), 'line')}: {before.parsed:,} → {result.coverage}. Wrote {output}")
