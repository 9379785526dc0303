from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import parse_corpus
from workbench.cli.output import check_writable, print_json, print_table, run
from workbench.cli.suggest import describe
from workbench.problems import counted


def acquire(
    grammar: options.GrammarPath,
    corpus: options.CorpusPath,
    output: options.Output,
    min_sentences: Annotated[int, typer.Option(min=2, help="The fewest sentences that a new rule must repair.")] = 3,
    tokenized: options.Tokenized = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
    max_length: options.MaxLength = None,
) -> None:
    """Accept the safe hypotheses, round after round."""
    project = wb.Project(grammar, encoding=encoding)
    check_writable(output, corpus)
    before = parse_corpus(grammar, corpus, tokenized, encoding, max_length)
    result = run(wb.acquire_steps(before, min_sentences=min_sentences))
    project.accept_all([hypothesis.rule for hypothesis in result.accepted])
    project.save(output, overwrite=True)
    if json:
        totals = {"total": before.total, "parsed_before": before.parsed, "parsed_after": result.coverage.parsed}
        print_json({"accepted": [describe(hypothesis) for hypothesis in result.accepted]} | totals)
        return
    if result.accepted:
        print_table(("accepted", "why"), ((h.text, h.reason) for h in result.accepted), "<<")
    print(f"\nAdded {counted(len(result.accepted), 'line')}: {before.parsed:,} → {result.coverage}. Wrote {output}")
