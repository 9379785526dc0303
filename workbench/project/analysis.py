"""Everything that is computed from a project, as work that another thread can do."""

import copy
import os
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import chain, repeat

from workbench.acquisition.identity import Key
from workbench.acquisition.ranking import Ranking
from workbench.acquisition.suggestion import suggest_steps
from workbench.corpus.files import CorpusFiles, Member
from workbench.corpus.loading import read_corpus_file
from workbench.corpus.tokens import Tokenizer
from workbench.execution.steps import Progress, Steps
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Corpus, Sentence
from workbench.meaning.encoder import Encoder
from workbench.meaning.examples import labels_of
from workbench.meaning.triage import Triage, triage_steps
from workbench.notations.lint import lint
from workbench.notations.text import GrammarText
from workbench.parsing.coverage import Coverage, check_steps
from workbench.parsing.parser import Parse, Parser
from workbench.parsing.reparsing import asks_the_same
from workbench.problems import InputError, Problem
from workbench.project.corpora import annotated, file_names, joined
from workbench.project.grammar_files import bytes_of, texts_of
from workbench.project.project import Project
from workbench.project.record import Tuning
from workbench.project.review import Annotations
from workbench.project.sources import OpenCorpus


@dataclass(frozen=True)
class Inputs:
    """A project at one moment. A result is current while its inputs equal the project's."""

    grammar: GrammarText
    corpora: tuple[OpenCorpus, ...]  # each with its options
    annotations: Annotations
    rejected: frozenset[Key]
    tuning: Tuning
    encoder: Encoder | None = None
    closed: Mapping[str, bool] = field(default_factory=dict)

    @staticmethod
    def of(project: Project, encoder: Encoder | None = None) -> "Inputs":
        workspace, history = project.workspace, project.workspace.history
        return Inputs(
            history.text,
            workspace.corpora,
            history.review.annotations,
            project.rejected.keys,
            workspace.tuning,
            encoder,
            project.closed,
        )

    def parse_alike(self, other: "Inputs") -> bool:
        return self.annotations == other.annotations and self.has_same_files(other)

    def rank_alike(self, other: "Inputs") -> bool:
        return (self.tuning, self.closed) == (other.tuning, other.closed)

    def has_same_files(self, other: "Inputs") -> bool:
        ours, theirs = ((texts_of(each.grammar), each.corpora, each.tuning.max_length) for each in (self, other))
        return ours == theirs and self.grammar.choice == other.grammar.choice


@dataclass(frozen=True)
class Imported:
    """How the corpora were read. It is known long before they are parsed."""

    grammar: Grammar
    problems: dict[str, tuple[Problem, ...]]  # by path


@dataclass(frozen=True)
class Analysis:
    """A project's results. `coverage` is None if the grammar has mistakes, and `ranking` also until it is ready.

    Until then `earlier_ranking` keeps the last one, which the next starts from.
    """

    inputs: Inputs
    problems: tuple[Problem, ...]  # of the grammar
    corpus_problems: tuple[Problem, ...] = ()
    coverage: Coverage | None = None
    tokenizer: Tokenizer | None = None
    ranking: Ranking | None = None
    unannotated: Corpus | None = None
    file_names: dict[str, str] = field(default_factory=dict)
    parts: dict[str, Corpus] = field(default_factory=dict)  # of `unannotated`, by path
    earlier_ranking: Ranking | None = None
    triage: Triage | None = None  # for a grammar with labels, once it is ready


def analyse(inputs: Inputs, previous: Analysis | None = None, executor: Executor | None = None) -> Steps[Analysis]:
    """Parse and rank, reusing a previous analysis. The partial results are an Imported, and Analyses."""
    earlier = None if previous is None else previous.earlier_ranking if previous.ranking is None else previous.ranking
    if previous and previous.inputs.parse_alike(inputs):
        analysis = replace(previous, inputs=inputs, ranking=None)
    elif previous and previous.inputs.has_same_files(inputs):
        analysis, previous = _annotated_anew(previous, inputs), None
    else:
        analysis, previous = (yield from _parse(inputs, previous, executor)), None
    analysis = replace(analysis, earlier_ranking=earlier)
    if (coverage := analysis.coverage) is None:
        return analysis
    _ = str(coverage), coverage.should_fail  # computed here, and not on the window's thread
    yield Progress("Generating hypotheses", partial=analysis)
    if previous and previous.inputs.encoder is not inputs.encoder:
        analysis, previous, earlier = replace(analysis, triage=None), None, None
    if analysis.triage is None and labels_of(coverage.parser):
        analysis = replace(analysis, triage=(yield from _triage(coverage, inputs.encoder)))
        yield Progress("Generating hypotheses", partial=analysis)
    if previous and previous.ranking is not None and previous.inputs.rank_alike(inputs):
        steps = previous.ranking.rerank_steps(inputs.rejected)
    else:
        ranker, options = inputs.tuning.ranker, inputs.tuning.options
        steps = suggest_steps(
            coverage,
            ranker=ranker,
            options=options,
            rejected=inputs.rejected,
            executor=executor,
            earlier=earlier,
            encoder=inputs.encoder,
            closed=inputs.closed,
        )
    return replace(analysis, ranking=(yield from steps), earlier_ranking=None)


def _triage(coverage: Coverage, encoder: Encoder | None) -> Steps[Triage]:
    triage = yield from triage_steps(coverage, encoder=encoder)
    _ = triage.groups  # computed here, and not on the window's thread
    return triage


def _parse(inputs: Inputs, previous: Analysis | None, executor: Executor | None) -> Steps[Analysis]:
    yield Progress("Reading the grammar")
    try:
        earlier = previous.coverage if previous else None
        if previous and earlier:
            grammar = inputs.grammar.read_after(previous.inputs.grammar, earlier.parser.grammar)
        else:
            grammar = inputs.grammar.read()
        yield Progress("Reading the corpus")
        if previous and previous.unannotated and (tokenizer := _unchanged_tokenizer(previous, inputs, grammar)):
            parts, corpus = previous.parts, previous.unannotated
        else:
            tokenizer = Tokenizer(grammar)
            parts = {each.entry.path: _read_corpus(each, tokenizer, inputs.grammar) for each in inputs.corpora}
            corpus = joined(list(parts.values()))
        imported = Imported(grammar, {path: part.warnings for path, part in parts.items()})
        yield Progress("Compiling the grammar", partial=imported)
        parser = Parser(grammar, max_length=inputs.tuning.max_length)
        if (
            previous
            and earlier
            and corpus is previous.unannotated
            and previous.inputs.annotations == inputs.annotations
        ):
            marked, names = earlier.corpus, previous.file_names
        else:
            marked, names = annotated(corpus, inputs.annotations), file_names(corpus)
        coverage = yield from check_steps(parser, marked, executor=executor, earlier=earlier)
    except InputError as error:
        return Analysis(inputs, error.problems)
    yield Progress("Checking the grammar")
    tokenizer.knows_nearly_all(corpus.token_counts)  # now, so that the first edit does not wait for it
    problems = corpus.warnings + coverage.warnings
    return Analysis(inputs, tuple(lint(grammar)), problems, coverage, tokenizer, None, corpus, names, parts)


def _unchanged_tokenizer(previous: Analysis, inputs: Inputs, grammar: Grammar) -> Tokenizer | None:
    """Return a new grammar's tokenizer, if the corpora need not be read again with it."""
    corpus, is_same = previous.unannotated, previous.inputs.corpora == inputs.corpora
    if not (corpus and previous.tokenizer and is_same) or any(
        e.grammar.notation.has_layout for e in (previous.inputs, inputs)
    ):
        return None
    # In prose, the lexicon also says where sentences end. And any warning may be about words.
    is_plain = not corpus.warnings and all(each.entry.options.layout != "prose" for each in inputs.corpora)
    return previous.tokenizer.after(grammar, corpus.token_counts) if is_plain else None


def _read_corpus(corpus: OpenCorpus, tokenizer: Tokenizer, grammar: GrammarText) -> Corpus:
    """Read a corpus. One that cannot be read is empty, with its problems as warnings."""
    try:
        if corpus.files:
            return read_corpus_file(_with_unsaved(corpus.files, grammar), tokenizer, corpus.entry.options)
    except InputError as error:
        return Corpus((), corpus.entry.path, error.problems)
    return Corpus((), corpus.entry.path, corpus.problems)


def _with_unsaved(files: CorpusFiles, grammar: GrammarText) -> CorpusFiles:
    """Take from the grammar the present text of files that belong to both, as tests with their devices do."""
    edited = {os.path.normpath(file.source): file for file in grammar.files if grammar.notation.has_layout}
    members = (
        Member(member.source, bytes_of(file, file.text))
        if (file := edited.get(os.path.normpath(member.source)))
        else member
        for member in files.members
    )
    return replace(files, members=tuple(members))


def _annotated_anew(previous: Analysis, inputs: Inputs) -> Analysis:
    """Apply new annotations. Only added sentences and those with a new label are parsed."""
    if previous.coverage is None or previous.unannotated is None:
        return replace(previous, inputs=inputs)
    parser, corpus = previous.coverage.parser, annotated(previous.unannotated, inputs.annotations)
    old = chain(previous.coverage, repeat(None))
    parses = tuple(_parse_of(sentence, parse, parser) for sentence, parse in zip(corpus, old, strict=False))
    return replace(previous, inputs=inputs, coverage=Coverage(parser, corpus, parses), ranking=None, triage=None)


def _parse_of(sentence: Sentence, old: Parse | None, parser: Parser) -> Parse:
    if old is not None and old.sentence is sentence:
        return old
    if old is None or not asks_the_same(old.sentence, sentence):
        return parser.parse(sentence)
    parse = copy.copy(old)
    parse.sentence = sentence
    return parse
