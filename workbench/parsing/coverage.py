"""Parsing a corpus."""

import difflib
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property

from workbench.execution.jit import is_cold
from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Progress, Steps, finish, map_batches
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Corpus, Sentence
from workbench.parsing.derivations import best_derivation
from workbench.parsing.parser import Parse, Parser
from workbench.parsing.reparsing import kept_parses
from workbench.problems import Problem, counted


@dataclass(frozen=True, eq=False, repr=False)
class Coverage:
    """Each sentence's parse, in the order of the corpus."""

    parser: Parser
    corpus: Corpus
    parses: tuple[Parse, ...]

    def __iter__(self) -> Iterator[Parse]:
        return with_pauses(self.parses)

    def __str__(self) -> str:
        misfits = self.parsed - self.accepted
        gold = f" as they should, and {misfits:,} only otherwise" if misfits else ""
        counts = f"{self.accepted:,} of {self.total:,} parse{gold}"
        if self._passes_with_failures:
            return f"The suite passes: {counts}"
        others = sum(bool(parse.count) and parse.is_accepted for parse in self.surprises) if self._is_suite else 0
        return counts + f", but {others:,} not as the suite expects" * bool(others)

    def __repr__(self) -> str:
        return f"<Coverage: {self}>"

    @property
    def total(self) -> int:
        return len(self.parses)

    @cached_property
    def parsed(self) -> int:
        return len([parse for parse in self if parse.count])

    @cached_property
    def accepted(self) -> int:
        """How many parse, and fit their gold if they must."""
        return self.parsed - len([p for p in self if p.sentence.must_fit and p.count and not p.is_accepted])

    @cached_property
    def should_fail(self) -> int:
        """How many are marked as bad, and not ignored."""
        return len([parse for parse in self if parse.sentence.expected is False and not parse.sentence.ignored])

    @cached_property
    def surprises(self) -> tuple[Parse, ...]:
        """The sentences that make a test suite fail: those not as expected, unless ignored or known to fail."""
        return tuple(p for p in self if not (p.as_expected or p.sentence.ignored or p.sentence.is_known_failure))

    @cached_property
    def _is_suite(self) -> bool:
        return any(type(parse.sentence.expected) is int for parse in self)

    @cached_property
    def _passes_with_failures(self) -> bool:
        is_meant = (p.sentence.expected in (False, 0) or p.sentence.is_known_failure for p in self if not p.count)
        return any(is_meant) and not self.surprises

    @cached_property
    def failures(self) -> tuple[Parse, ...]:
        """The sentences to repair: those that are not accepted, unless they are bad, ignored or skipped."""
        doubtful = [parse for parse in self if not parse.count or parse.sentence.must_fit]
        return tuple(p for p in doubtful if not (p.is_accepted or p.skipped) and p.sentence.is_evidence)

    @cached_property
    def warnings(self) -> tuple[Problem, ...]:
        """A warning for each skipped sentence, and for each binding label that is no category of the grammar."""
        skipped = (self._warning(p.sentence, f"skipped: {p.skipped}", "limit") for p in self if p.skipped)
        return (*skipped, *self._unknown_labels())

    def _unknown_labels(self) -> Iterator[Problem]:
        categories = self.parser.grammar.shown_categories
        by_label: dict[str, list[Sentence]] = {}
        for sentence in (parse.sentence for parse in self.failures):
            if sentence.must_fit and sentence.label:
                by_label.setdefault(sentence.label, []).append(sentence)
        by_lower_case = {category.lower(): category for category in categories} if by_label else {}
        for label, sentences in by_label.items():
            if label not in categories and label not in self.parser.grammar.matching.empty_labels:
                near = difflib.get_close_matches(label.lower(), by_lower_case, 1, 0.8)
                message = f"the label {label} is no category of the grammar, so {counted(len(sentences), 'sentence')} "
                message += "cannot fit" + (f". Is it {by_lower_case[near[0]]}?" if near else "")
                yield self._warning(sentences[0], message, "gold")

    def _warning(self, sentence: Sentence, message: str, kind: str) -> Problem:
        return Problem(sentence.source or self.corpus.source, sentence.line, message, "warning", kind)

    @cached_property
    def rule_use(self) -> dict[Rule, list[Parse]]:
        """For each rule that some best tree uses, those sentences."""
        use: dict[Rule, list[Parse]] = {}
        for parse in self:
            for rule in dict.fromkeys(parse.best_rules()):
                use.setdefault(rule, []).append(parse)
        return use


def check(
    grammar: Grammar | Parser, corpus: Corpus, *, executor: Executor | None = None, earlier: Coverage | None = None
) -> Coverage:
    """Parse every sentence, on all cores unless an executor says otherwise.

    Given the coverage of an `earlier` version of the grammar, it parses only the sentences that the changes can affect.
    """
    return finish(check_steps(grammar, corpus, executor=executor, earlier=earlier))


def check_steps(
    grammar: Grammar | Parser, corpus: Corpus, *, executor: Executor | None = None, earlier: Coverage | None = None
) -> Steps[Coverage]:
    """`check`, as steps."""
    yield Progress("Compiling the grammar")
    parser = grammar if isinstance(grammar, Parser) else Parser(grammar)
    task = "Preparing the parser (slow only the first time)" if is_cold(best_derivation) else "Parsing"
    kept = kept_parses(earlier.parses if earlier else (), parser, corpus.sentences)
    left = [sentence for sentence, parse in zip(corpus, kept, strict=True) if parse is None]
    first = yield from map_batches(task, _parse_batch, parser, left[:8], executor)
    rest = yield from map_batches("Parsing", _parse_batch, parser, left[8:], executor)
    parsed = (parse for batch in first + rest for parse in batch)
    return Coverage(parser, corpus, tuple([parse or next(parsed) for parse in kept]))


def _parse_batch(parser: Parser, sentences: Sequence[Sentence]) -> list[Parse]:
    return [parser.parse(sentence) for sentence in sentences]
