from enum import StrEnum
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import connect, open_corpus, open_for_output, open_grammar, open_stream, resolve
from workbench.cli.output import print_json, print_table, run, say
from workbench.formats.corpus_options import CorpusOptions
from workbench.problems import counted


class Method(StrEnum):
    em = "em"
    online_em = "online-em"
    hola = "hola"
    span = "span"
    prespan = "prespan"


class Start(StrEnum):
    grammar = "grammar"
    uniform = "uniform"
    random = "random"


@options.with_corpus_flags
def train(
    grammar: options.GrammarPath,
    output: options.Output,
    corpus: options.CorpusPath = None,
    method: Method = Method.em,
    iterations: Annotated[int | None, typer.Option(min=0, help="The most to run.")] = None,
    prior: Annotated[float, typer.Option(min=0, help="Added to every count; 0 switches it off.")] = 0.01,
    seed: int = 0,
    start: Annotated[Start, typer.Option(help="The probabilities to start from.")] = Start.grammar,
    held_out: Annotated[float, typer.Option(help="The share of sentences to keep aside and watch.")] = 0.0,
    word_classes: Annotated[int, typer.Option(min=0, metavar="N", help="EM: pool words seen under N times.")] = 0,
    tagger: Annotated[bool, typer.Option("--tagger", help="EM: start the words from an HMM tagger.")] = False,
    published: Annotated[bool, typer.Option("--published", help="HOLA: the form in its paper.")] = False,
    reading: CorpusOptions = options.AUTOMATIC,
    json: options.Json = False,
    encoding: options.Encoding = None,
    max_length: options.MaxLength = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Fit a grammar's probabilities to a corpus."""
    record = resolve(grammar, corpus, reading, max_length)
    try:
        settings = wb.TrainingOptions(
            method=method.value,
            iterations=iterations,
            prior=prior,
            seed=seed,
            start=start.value,
            held_out=held_out,
            word_classes=word_classes,
            tagger=tagger,
            published=published,
            max_length=record.tuning.max_length,
        )
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None
    project, loaded = open_for_output(grammar, record, output), open_grammar(record)
    sentences = open_corpus(record, loaded) if method is Method.em else open_stream(record, loaded)
    with connect(scheduler) as executor:
        result = run(wb.train_steps(loaded, sentences, settings, executor=executor))
    project.apply_weights(result.grammar)
    project.save(output, overwrite=True)
    if result.skipped:
        cause = f"without a parse, or of more than {settings.max_length:,} words"
        say(f"{sentences.source}:1: warning: skipped {counted(result.skipped, 'sentence')} {cause}")
    if json:
        keys = "log_likelihood", "skipped", "sentences", "iterations", "held_out", "stopped"
        print_json({"method": method.value} | {key: getattr(result, key) for key in keys})
        return
    steps = range(result.iterations + 1) if method is Method.em else (0, result.iterations)
    columns = {"iteration": steps, "log-likelihood": result.log_likelihood, "held out": result.held_out}
    columns = {name: column for name, column in columns.items() if column}
    rows = ([step, *(f"{value:.3f}" for value in values)] for step, *values in zip(*columns.values(), strict=False))
    print_table(list(columns), rows, ">" * len(columns))
    print(f"\nTrained on {counted(result.sentences, 'sentence')}; {result.stopped}. Wrote {output}")
