"""The built-in commands that a user's own sentences take for themselves."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from workbench.evaluation.alphabet import Alphabet
from workbench.evaluation.automaton import Automaton, State, TooHard
from workbench.evaluation.derivations import context_free_graph
from workbench.execution.steps import Progress, Steps
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import ANY_WORD, Rule, Word, shown_name
from workbench.parsing.parser import Parser
from workbench.problems import Problem, counted

_WORK = 200_000  # steps of the automaton, for one template and one label
_TRIES, _NAMED = 5, 3


class Takeover(NamedTuple):
    """A user's template, and for each built-in label a sentence of it that the template wins.

    Unless it `is_complete`, there may be further labels.
    """

    rule: Rule
    taken: dict[str, tuple[str, ...]]
    is_complete: bool

    @property
    def problem(self) -> Problem:
        examples = [f"“{' '.join(tokens)}” from {label}" for label, tokens in self.taken.items()]
        rest = [f"some from {counted(len(examples) - _NAMED, 'more intent')}"] * (len(examples) > _NAMED)
        *others, last = examples[:_NAMED] + rest
        listed = f"{', '.join(others)} and {last}" if others else last
        message = f"{shown_name(self.rule.lhs)} takes built-in commands, since your own sentences win: {listed}"
        return Problem(self.rule.source, self.rule.line, message, "warning", "conflict")


def takeovers_steps(parser: Parser) -> Steps[list[Takeover]]:
    """Find the user's templates that win sentences of another, built-in label. The parser confirms each.

    What a built-in wildcard would merely swallow does not count: "play the news" is not taken from "play {query}".
    """
    grammar = parser.grammar
    if grammar.own is grammar:
        return []
    search, found = _Search(parser), []
    labels = {rule.rhs[0] for rule in grammar.own.rules_for(grammar.start)}
    numbers = [number for number, rule in enumerate(grammar.rules) if rule.lhs in labels]
    for done, number in enumerate(numbers):
        yield Progress("Looking for conflicts", done, len(numbers))
        found.append(search.takeover(number))
    return [each for each in found if each.taken or not each.is_complete]


class _Search:
    def __init__(self, parser: Parser) -> None:
        self._parser, self._grammar, self._alphabet = parser, parser.grammar, Alphabet(parser)
        self._graph = graph = context_free_graph(_with_tame_wildcards(parser.grammar))
        self._automaton = Automaton(lambda node: [option.parts for option in graph.live[node]], self._alphabet.spell)
        self._built_in: dict[str, State] = {}
        for rule in self._grammar.rules_for(self._grammar.start):
            if (
                rule.source == self._grammar.matching.built_in
                and (node := graph.categories[str(rule.rhs[0])]) in graph.shortest
            ):
                label = shown_name(str(rule.rhs[0]))
                self._built_in[label] = self._built_in.get(label, frozenset()) | self._automaton.start(node)

    def takeover(self, number: int) -> Takeover:
        rule, taken, is_complete = self._grammar.rules[number], {}, True
        for label in self._built_in if self._graph.rules[number] in self._graph.shortest else ():
            try:
                if label != shown_name(rule.lhs) and (tokens := next(self._won(number, label), None)):
                    taken[label] = tokens
            except TooHard:
                is_complete = False
        return Takeover(rule, dict(sorted(taken.items(), key=lambda pair: len(pair[1]))), is_complete)

    def _won(self, number: int, label: str) -> Iterator[tuple[str, ...]]:
        self._automaton.work = _WORK
        shared = self._automaton.shared(self._automaton.start(self._graph.rules[number]), self._built_in[label])
        for tokens in map(self._alphabet.sentence, itertools.islice(shared, _TRIES)):
            parse = self._parser.parse(tokens)
            if label in parse.labels and parse.winner == shown_name(self._grammar.rules[number].lhs):
                yield tokens


def _with_tame_wildcards(grammar: Grammar) -> Grammar:
    """Let each built-in wildcard take just the word that stands for any other."""
    word = Word(grammar.matching.example(ANY_WORD, 0))
    is_wild = (rule.source == grammar.matching.built_in and ANY_WORD in rule.symbols() for rule in grammar.rules)
    return grammar.with_rules(
        replace(r, rhs=(word,)) if wild else r for r, wild in zip(grammar.rules, is_wild, strict=True)
    )
