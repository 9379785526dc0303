"""The shortest sentence that has two trees. All sentences are searched length by length, without listing them."""

import contextlib
import itertools
from dataclasses import dataclass

from workbench.evaluation.alphabet import Alphabet
from workbench.evaluation.automaton import Letters, TooHard
from workbench.evaluation.derivations import DerivationGraph, Part, context_free_graph
from workbench.evaluation.feature_derivations import feature_graph
from workbench.evaluation.slices import NONE, AmbiguousSlices
from workbench.execution.steps import Progress, Steps
from workbench.grammar.grammar import Grammar, compares_tokens
from workbench.grammar.rules import ANY_WORD, Word
from workbench.grammar.trees import Tree
from workbench.parsing.parser import Parser

_WORK, _LONGEST = 600_000, 16
_TRIES = 20  # sentences of one length that the parser may find unambiguous


@dataclass(frozen=True)
class Ambiguity:
    """A sentence with two of its `trees`. `tokens` is None if none was found.

    No sentence of at most `searched_to` words is ambiguous, which is -1 if not even that is known of the empty one.
    """

    tokens: tuple[str, ...] | None
    trees: tuple[Tree, ...]
    searched_to: int

    @property
    def is_shortest(self) -> bool:
        return self.tokens is not None and len(self.tokens) <= self.searched_to + 1


def ambiguity_steps(parser: Parser) -> Steps[Ambiguity]:
    """Find a shortest ambiguous sentence of up to 16 words, as far as a fixed amount of work goes."""
    yield Progress("Looking for ambiguity")
    graph, alphabet = _graph(parser.grammar), Alphabet(parser)

    def spell(word: Word) -> Letters:
        # Two words with one letter would look like two ways to derive it, so only the first of them takes part.
        return (0,) if alphabet.has_stand_in(word) else alphabet.spell(word)

    options = _options_below_root(graph)
    slices, root = AmbiguousSlices(options, spell, _WORK), len(options) - 1
    has_spacing = any(map(parser.grammar.matching.is_spacing, alphabet.classes))
    longest = _LONGEST if graph.complete_up_to is None else min(_LONGEST, graph.complete_up_to)
    searched = -1
    with contextlib.suppress(TooHard):
        for length in range(longest + 1):
            yield Progress("Looking for ambiguity", length, longest)
            slices.grow()
            phrases = slices.ambiguous[root][length]
            for letters in itertools.islice(slices.only_in(phrases, NONE), _TRIES):
                tokens = alphabet.sentence(letters)
                if (parse := parser.parse(tokens)).count > 1:
                    return Ambiguity(tokens, tuple(each.tree for each in itertools.islice(parse.trees(), 2)), searched)
            if phrases:  # the parser has the last word, but it was not asked about them all
                break
            searched = (length + 1) // 2 if has_spacing else length
    return Ambiguity(None, (), searched)


def _graph(grammar: Grammar) -> DerivationGraph:
    """Build a graph with at least as many derivations as the parser has trees, and mostly just as many."""
    if grammar.has_features:
        return feature_graph(grammar)
    has_wildcard = any(ANY_WORD in rule.symbols() for rule in grammar.phrasal_rules)  # counting takes it for one word
    return context_free_graph(grammar, for_counting=compares_tokens(grammar) and not has_wildcard)


def _options_below_root(graph: DerivationGraph) -> list[list[tuple[Part, ...]]]:
    """List the options of the nodes that some sentence uses. The root comes last, and parts mostly come first."""
    nodes, seen = [graph.root], {graph.root}
    for node in nodes:
        parts = (part for option in graph.live[node] for part in option.parts if isinstance(part, int))
        new = [part for part in dict.fromkeys(parts) if part not in seen]
        nodes += new
        seen.update(new)
    numbers = {node: number for number, node in enumerate(reversed(nodes))}
    return [
        [tuple(numbers[part] if isinstance(part, int) else part for part in parts) for parts, _ in graph.live[node]]
        for node in reversed(nodes)
    ]
