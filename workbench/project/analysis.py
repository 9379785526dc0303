"""Everything that is computed from a project, as work that another thread can do."""

import copy
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace

from workbench.acquisition.ranking import Ranking
from workbench.acquisition.suggestion import suggest_steps
from workbench.formats.cfg import read_grammar_file
from workbench.formats.corpus import read_corpus_file
from workbench.formats.text import TextFile
from workbench.formats.tokens import Tokenizer
from workbench.grammar.corpus import Corpus, Sentence
from workbench.grammar.grammar import Grammar
from workbench.grammar.lint import lint
from workbench.grammar.rules import Rule
from workbench.parsing.coverage import Coverage, check_steps
from workbench.parsing.parser import Parse, Parser
from workbench.problems import InputError, Problem
from workbench.project.corpora import file_names, joined, with_marks
from workbench.project.history import Mark
from workbench.project.project import Project
from workbench.project.record import Tuning
from workbench.project.sources import OpenCorpus
from workbench.steps import Progress, Steps


@dataclass(frozen=True)
class Inputs:
    """A project at one moment. A result is current while its inputs equal the project's."""

    grammar: TextFile
    corpora: tuple[OpenCorpus, ...]  # each with its options
    marks: Mapping[str, Mark]
    rejected: frozenset[Rule]
    tuning: Tuning

    @staticmethod
    def of(project: Project) -> "Inputs":
        grammar = TextFile(project.text, project.grammar_path.name, warnings=project._saved.warnings)
        return Inputs(grammar, project._corpora, project.marks, project.rejected, project._tuning)

    def parse_alike(self, other: "Inputs") -> bool:
        return self.marks == other.marks and self.alike_but_for_marks(other)

    def alike_but_for_marks(self, other: "Inputs") -> bool:
        ours, theirs = ((each.grammar.text, each.corpora, each.tuning.max_length) for each in (self, other))
        return ours == theirs


@dataclass(frozen=True)
class Imported:
    """How the corpora were read. It is known long before they are parsed."""

    grammar: Grammar
    problems: dict[str, tuple[Problem, ...]]  # by path


@dataclass(frozen=True)
class Analysis:
    """`coverage` is None if the grammar has mistakes, and `ranking` also while it is being computed."""

    inputs: Inputs
    problems: tuple[Problem, ...]  # of the grammar
    corpus_problems: tuple[Problem, ...] = ()
    coverage: Coverage | None = None
    tokenizer: Tokenizer | None = None
    ranking: Ranking | None = None
    unmarked: Corpus | None = None
    file_names: dict[str, str] = field(default_factory=dict)


def analyse(inputs: Inputs, previous: Analysis | None = None, executor: Executor | None = None) -> Steps[Analysis]:
    """Reuses what still holds of a previous analysis. Its partial results are an Imported, then the coverage."""
    if previous and previous.inputs.parse_alike(inputs):
        analysis = replace(previous, inputs=inputs, ranking=None)
    elif previous and previous.inputs.alike_but_for_marks(inputs):
        analysis, previous = _marked_anew(previous, inputs), None
    else:
        analysis, previous = (yield from _parse(inputs, executor)), None
    if analysis.coverage is None:
        return analysis
    _ = analysis.coverage.rule_use, analysis.coverage.parsed  # computed here, so that the window's thread need not
    yield Progress("Generating hypotheses", partial=analysis)
    if previous and previous.ranking is not None and previous.inputs.tuning == inputs.tuning:
        steps = previous.ranking.rerank_steps(inputs.rejected)
    else:
        ranker, options = inputs.tuning.ranker, inputs.tuning.options
        steps = suggest_steps(
            analysis.coverage, ranker=ranker, options=options, rejected=inputs.rejected, executor=executor
        )
    return replace(analysis, ranking=(yield from steps))


def _parse(inputs: Inputs, executor: Executor | None) -> Steps[Analysis]:
    yield Progress("Reading the grammar")
    try:
        grammar = read_grammar_file(inputs.grammar)
        yield Progress("Reading the corpus")
        tokenizer = Tokenizer(grammar)
        parts = {corpus.entry.path: _read_corpus(corpus, tokenizer) for corpus in inputs.corpora}
        imported = Imported(grammar, {path: part.warnings for path, part in parts.items()})
        yield Progress("Compiling the grammar", partial=imported)
        corpus, parser = joined(list(parts.values())), Parser(grammar, max_length=inputs.tuning.max_length)
        coverage = yield from check_steps(parser, with_marks(corpus, inputs.marks), executor=executor)
    except InputError as error:
        return Analysis(inputs, error.problems)
    yield Progress("Checking the grammar")
    problems = corpus.warnings + coverage.warnings
    return Analysis(inputs, tuple(lint(grammar)), problems, coverage, tokenizer, None, corpus, file_names(corpus))


def _read_corpus(corpus: OpenCorpus, tokenizer: Tokenizer) -> Corpus:
    """A corpus that cannot be read leaves the grammar and the other corpora open to work on."""
    try:
        if corpus.files:
            return read_corpus_file(corpus.files, tokenizer, corpus.entry.options)
    except InputError as error:
        return Corpus((), corpus.entry.path, error.problems)
    return Corpus((), corpus.entry.path, corpus.problems)


def _marked_anew(previous: Analysis, inputs: Inputs) -> Analysis:
    """A mark changes no parse, so nothing is parsed again."""
    if previous.coverage is None or previous.unmarked is None:
        return replace(previous, inputs=inputs)
    corpus = with_marks(previous.unmarked, inputs.marks)
    parses = tuple(map(_parse_of, corpus, previous.coverage))
    return replace(previous, inputs=inputs, coverage=Coverage(previous.coverage.parser, corpus, parses), ranking=None)


def _parse_of(sentence: Sentence, parse: Parse) -> Parse:
    if sentence is not parse.sentence:
        parse = copy.copy(parse)
        parse.sentence = sentence
    return parse
