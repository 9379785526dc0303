"""Parsing a corpus."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property

from workbench.grammar.corpus import Corpus, Sentence
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.parsing.derivations import best_derivation
from workbench.parsing.jit import is_cold
from workbench.parsing.parser import Parse, Parser
from workbench.problems import Problem
from workbench.steps import Progress, Steps, finish, map_batches


@dataclass(frozen=True, eq=False, repr=False)
class Coverage:
    """Each sentence's parse, in the order of the corpus."""

    parser: Parser
    corpus: Corpus
    parses: tuple[Parse, ...]

    def __iter__(self) -> Iterator[Parse]:
        return iter(self.parses)

    def __str__(self) -> str:
        return f"{self.parsed:,} of {self.total:,} parse"

    def __repr__(self) -> str:
        return f"<Coverage: {self}>"

    @property
    def total(self) -> int:
        return len(self.parses)

    @cached_property
    def parsed(self) -> int:
        return sum(parse.parsed for parse in self.parses)

    @cached_property
    def warnings(self) -> tuple[Problem, ...]:
        """One for each sentence that was skipped."""
        return tuple(
            Problem(
                p.sentence.source or self.corpus.source, p.sentence.line, f"skipped: {p.skipped}", "warning", "limit"
            )
            for p in self.parses
            if p.skipped
        )

    @cached_property
    def rule_use(self) -> dict[Rule, list[Parse]]:
        """For each rule that some best tree uses, those sentences."""
        use: dict[Rule, list[Parse]] = {}
        for parse in self.parses:
            for rule in dict.fromkeys(parse._best_rules()):
                use.setdefault(rule, []).append(parse)
        return use


def check(grammar: Grammar | Parser, corpus: Corpus, *, executor: Executor | None = None) -> Coverage:
    """Parse every sentence, on all cores unless an executor says otherwise."""
    return finish(check_steps(grammar, corpus, executor=executor))


def check_steps(grammar: Grammar | Parser, corpus: Corpus, *, executor: Executor | None = None) -> Steps[Coverage]:
    """`check`, as steps."""
    yield Progress("Compiling the grammar")
    parser = grammar if isinstance(grammar, Parser) else Parser(grammar)
    task = "Preparing the parser (slow only the first time)" if is_cold(best_derivation) else "Parsing"
    first = yield from map_batches(task, _parse_batch, parser, corpus.sentences[:8], executor)
    rest = yield from map_batches("Parsing", _parse_batch, parser, corpus.sentences[8:], executor)
    return Coverage(parser, corpus, tuple(parse for batch in first + rest for parse in batch))


def _parse_batch(parser: Parser, sentences: Sequence[Sentence]) -> list[Parse]:
    return [parser.parse(sentence) for sentence in sentences]
