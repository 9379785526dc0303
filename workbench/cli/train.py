from enum import StrEnum
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import open_corpus, open_grammar
from workbench.cli.output import check_writable, print_json, print_table, run, say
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


def train(
    grammar: options.GrammarPath,
    corpus: options.CorpusPath,
    output: options.Output,
    method: Method = Method.em,
    iterations: Annotated[int | None, typer.Option(min=0, help="The most to run.")] = None,
    prior: Annotated[float, typer.Option(min=0, help="Added to every count; 0 switches it off.")] = 0.01,
    seed: int = 0,
    start: Annotated[Start, typer.Option(help="The probabilities to start from.")] = Start.grammar,
    held_out: Annotated[float, typer.Option(help="The share of sentences to keep aside and watch.")] = 0.0,
    word_classes: Annotated[int, typer.Option(min=0, metavar="N", help="EM: pool words seen under N times.")] = 0,
    tagger: Annotated[bool, typer.Option("--tagger", help="EM: start the words from an HMM tagger.")] = False,
    published: Annotated[bool, typer.Option("--published", help="HOLA: the form in its paper.")] = False,
    tokenized: options.Tokenized = False,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Fit a grammar's probabilities to a corpus."""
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
        )
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None
    project, loaded = wb.Project(grammar, encoding=encoding), open_grammar(grammar, encoding)
    check_writable(output, corpus)
    result = run(wb.train_steps(loaded, open_corpus(corpus, loaded, tokenized, encoding), settings))
    project.apply_weights(result.grammar)
    project.save(output, overwrite=True)
    if result.skipped:
        say(f"{corpus}:1: warning: skipped {counted(result.skipped, 'sentence')} without a parse")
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
