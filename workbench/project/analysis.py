"""Everything that is computed from a project, as work that another thread can do."""

from dataclasses import dataclass, replace

from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.ranking import Ranking
from workbench.acquisition.suggestion import DEFAULT_RANKER, suggest_steps
from workbench.formats.cfg import read_grammar_file
from workbench.formats.corpus import read_corpus_file
from workbench.formats.text import TextFile
from workbench.formats.tokens import Tokenizer
from workbench.grammar.corpus import Corpus, Sentence
from workbench.grammar.lint import lint
from workbench.grammar.rules import Rule
from workbench.parsing.coverage import Coverage, check_steps
from workbench.problems import InputError, Problem
from workbench.project.history import Mark, sentence_key
from workbench.project.project import Project
from workbench.steps import Progress, Steps


@dataclass(frozen=True)
class Inputs:
    """A project at one moment. A result is current while its inputs equal the project's."""

    grammar: TextFile
    corpus: TextFile | None
    tokenized: bool
    marks: dict[str, Mark]
    rejected: frozenset[Rule]
    options: GeneratorOptions
    ranker: str = DEFAULT_RANKER

    @staticmethod
    def of(project: Project, options: GeneratorOptions, ranker: str) -> "Inputs":
        grammar = TextFile(project.text, project.grammar_path.name, warnings=project._saved.warnings)
        return Inputs(
            grammar, project._corpus_file, project.tokenized, project.marks, project.rejected, options, ranker
        )

    def parse_alike(self, other: "Inputs") -> bool:
        ours, theirs = ((each.grammar.text, each.corpus, each.tokenized, each.marks) for each in (self, other))
        return ours == theirs


@dataclass(frozen=True)
class Analysis:
    """`coverage` is None if the grammar has mistakes, and `ranking` also while it is being computed."""

    inputs: Inputs
    problems: tuple[Problem, ...]  # of the grammar
    corpus_problems: tuple[Problem, ...] = ()
    coverage: Coverage | None = None
    tokenizer: Tokenizer | None = None
    ranking: Ranking | None = None


def analyse(inputs: Inputs, previous: Analysis | None = None) -> Steps[Analysis]:
    """Reuses what still holds of a previous analysis, and gives the coverage early as a partial result."""
    if previous and previous.inputs.parse_alike(inputs):
        analysis = replace(previous, inputs=inputs, ranking=None)
    else:
        analysis, previous = (yield from _parse(inputs)), None
    if analysis.coverage is None:
        return analysis
    yield Progress("Generating hypotheses", partial=analysis)
    if previous and previous.ranking is not None and replace(previous.inputs, rejected=inputs.rejected) == inputs:
        steps = previous.ranking.rerank_steps(inputs.rejected)
    else:
        steps = suggest_steps(analysis.coverage, ranker=inputs.ranker, options=inputs.options, rejected=inputs.rejected)
    return replace(analysis, ranking=(yield from steps))


def _parse(inputs: Inputs) -> Steps[Analysis]:
    yield Progress("Reading the grammar")
    try:
        grammar = read_grammar_file(inputs.grammar)
        yield Progress("Reading the corpus")
        tokenizer = Tokenizer(grammar)
        corpus, corpus_problems = _read_corpus(inputs, tokenizer)
        coverage = yield from check_steps(grammar, corpus)
    except InputError as error:
        return Analysis(inputs, error.problems)
    yield Progress("Checking the grammar")
    _ = coverage.rule_use  # computed here, so that the window's thread need not
    return Analysis(inputs, tuple(lint(grammar)), corpus_problems + coverage.warnings, coverage, tokenizer)


def _read_corpus(inputs: Inputs, tokenizer: Tokenizer) -> tuple[Corpus, tuple[Problem, ...]]:
    """A corpus that cannot be read leaves the grammar open to work on."""
    try:
        corpus = read_corpus_file(inputs.corpus, tokenizer, inputs.tokenized) if inputs.corpus else Corpus(())
    except InputError as error:
        return Corpus(()), error.problems
    return with_marks(corpus, inputs.marks), corpus.warnings


def with_marks(corpus: Corpus, marks: dict[str, Mark]) -> Corpus:
    def marked(sentence: Sentence) -> Sentence:
        mark = marks.get(sentence_key(sentence.tokens))
        if mark == "bad":
            return replace(sentence, expected=False)
        return replace(sentence, ignored=True) if mark else sentence

    return replace(corpus, sentences=tuple(map(marked, corpus))) if marks else corpus
