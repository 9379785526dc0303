from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import connect, parse_corpus, resolve
from workbench.cli.output import check_writable, print_json, run, warn
from workbench.corpus.options import CorpusOptions
from workbench.files.text import write_atomically


@options.with_corpus_flags
def report(
    grammar: options.GrammarPath,
    output: Annotated[str, typer.Option("--output", "-o", metavar="OUT", help="The page to write.")],
    corpus: options.CorpusPath = None,
    iterations: Annotated[int, typer.Option(min=0, help="Of EM, for the training curve; 0 leaves it out.")] = 5,
    reading: CorpusOptions = options.AUTOMATIC,
    json: options.Json = False,
    encoding: options.Encoding = None,
    scheduler: options.Scheduler = None,
    max_length: options.MaxLength = None,
) -> None:
    """Write one web page with coverage, hypotheses and failures."""
    record = resolve(grammar, corpus, reading, max_length)
    check_writable(output, grammar, *record.grammar_roots, *(entry.path for entry in record.corpora))
    tuning, review, trainings = record.tuning, record.review, {}
    with connect(scheduler) as executor:
        coverage = parse_corpus(record, executor)
        ranking = run(
            wb.suggest_steps(
                coverage,
                ranker=tuning.ranker,
                options=tuning.options,
                rejected=review.rejected,
                executor=executor,
                closed=review.closed,
            )
        )
        if iterations and any(parse.parsed and parse.sentence.is_evidence for parse in coverage):
            settings = wb.TrainingOptions(iterations=iterations, max_length=tuning.max_length)
            try:
                steps = wb.train_steps(coverage.parser.grammar, coverage.corpus, settings, executor=executor)
                trainings["Trellis EM"] = run(steps)
            except wb.InputError as error:  # the rest of the page is still worth having
                warn(error.problems)
    warn(ranking.warnings)
    rules = set(coverage.parser.grammar.rules)
    # Folders and imports hold input files that no argument names.
    sources = {rule.source for rule in rules} | {sentence.source for sentence in coverage.corpus}
    check_writable(output, *filter(None, sources))
    decisions = list(filter(None, review.in_effect(rules.__contains__)))
    write_atomically(output, wb.html_report(ranking, decisions, trainings, review.notes).encode())
    if json:
        print_json({"output": output, "total": coverage.total, "parsed": coverage.parsed})
    else:
        print(f"{coverage}. Wrote {output}")
