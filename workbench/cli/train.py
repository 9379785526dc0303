from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.convert import write_conversion
from workbench.cli.inputs import (
    check_output,
    connect,
    open_corpus,
    open_own_grammar,
    open_stream,
    resolve,
    write_output,
)
from workbench.cli.output import check_writable, print_json, print_table, run, say, warn
from workbench.corpus.options import CorpusOptions
from workbench.problems import counted

if TYPE_CHECKING:
    from workbench.project.record import Record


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
    prior: Annotated[
        float | None, typer.Option(min=0, help="Added to every count; 0 is none.  [default: 0.01, or 1 for few trees]")
    ] = None,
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
            prior=wb.TrainingOptions.prior if prior is None else prior,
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
    write, loaded = _writer(grammar, record, output), open_own_grammar(record)
    sentences = open_corpus(record, loaded) if method is Method.em else open_stream(record, loaded)
    if prior is None and isinstance(sentences, wb.Corpus):
        settings = replace(settings, prior=wb.usual_prior(loaded, sentences))
    with connect(scheduler) as executor:
        result = run(wb.train_steps(loaded, sentences, settings, executor=executor))
    output = write(result.grammar)
    if result.skipped:
        has_gold = isinstance(sentences, wb.Corpus) and any(sentence.must_fit for sentence in sentences)
        fits = " that fits the gold" if has_gold or any(entry.options.gold for entry in record.corpora) else ""
        cause = f"without a parse{fits}, or of more than {settings.max_length:,} words"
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


def _writer(first: str, record: "Record", output: str) -> "Callable[[wb.Grammar], str]":
    """Check now that `output` can be written. Returns a function that writes a trained grammar, and says where.

    If the grammar's notation has no place for probabilities, `output` may be a file in one that has.
    """
    from workbench.notations.conversion import converted, notation_for
    from workbench.notations.registry import NOTATIONS
    from workbench.project.file_types import check_replaceable

    weighted = tuple(s for each in NOTATIONS.values() if each.has_weights and each.is_target for s in each.suffixes)
    project = wb.Project(record.grammar_roots, encoding=record.encoding, notation=record.notation)
    text = project.files.saved

    def write_converted(trained: wb.Grammar) -> str:
        write_conversion(converted(trained, text, NOTATIONS[notation_for(output)]), first, output)
        return output

    def write_in_place(trained: wb.Grammar) -> str:
        project.apply_weights(trained)
        path = write_output(project, output)
        warn(text.notation.weight_warnings(trained, str(project.grammar_paths[0]) if text.files[1:] else path))
        return path

    if text.notation.has_weights or not output.lower().endswith(weighted):
        check_output(project, first, record, output)
        return write_in_place
    check_writable(output, first, *(entry.path for entry in record.corpora))
    check_replaceable(output, NOTATIONS[notation_for(output)])
    return write_converted
