"""What can I say? A few short sentences for each label, each confirmed by the parser."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from workbench.evaluation.derivations import DerivationGraph, Part, context_free_graph, label_categories
from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import ANY_WORD, Word, WordClass, shown_name
from workbench.parsing.parser import Parser

_TRIES, _VARIATIONS, _DEEPEST = 30, 4, 20
_OPEN = "…"


class Phrases(NamedTuple):
    """Some `sentences` of a label, in which … stands for any words. It `is_own` if it has rules of the user's."""

    label: str
    is_own: bool
    sentences: tuple[str, ...]


def phrasebook(grammar: Grammar | Parser, per_label: int = 3) -> list[Phrases]:
    """List a few sentences for each label, the user's own labels first. Where one match wins, it is that label's."""
    return finish(phrasebook_steps(grammar, per_label))


def phrasebook_steps(grammar: Grammar | Parser, per_label: int = 3) -> Steps[list[Phrases]]:
    """`phrasebook`, as steps."""
    parser = grammar if isinstance(grammar, Parser) else Parser(grammar)
    whole, found = parser.grammar, []
    graph, own = context_free_graph(whole), set(label_categories(whole.own))
    speaker, tops = _Speaker(graph), dict[str, list[int]]()
    categories = set(label_categories(whole)) or {whole.start}
    for number, rule in sorted(enumerate(whole.rules), key=lambda pair: pair[1].lhs not in own):
        if rule.lhs in categories and graph.rules[number] in graph.shortest:
            tops.setdefault(shown_name(rule.lhs), []).append(number)
    for done, (label, numbers) in enumerate(tops.items()):
        yield Progress("Choosing sentences", done, len(tops))
        is_own = whole.rules[numbers[0]].source != whole.matching.built_in
        tried = islice(dict.fromkeys(speaker.sentences(numbers)), _TRIES)
        meant = (" ".join(tokens) for tokens in tried if _means(parser, tokens, label))
        found.append(Phrases(label, is_own, tuple(islice(meant, per_label))))
    return [each for each in found if each.sentences]


class _Speaker:
    """Says rules as their authors thought of them first: with each first alternative, and with the optional parts.

    Other choices often make sentences that match, but that nobody would say.
    """

    def __init__(self, graph: DerivationGraph) -> None:
        self._graph, self._matching = graph, graph.grammar.matching
        self._lists = {node for name, node in graph.categories.items() if self._matching.has_cost(name)}
        self._turn = 0  # so that lists show different values

    def sentences(self, numbers: Sequence[int]) -> Iterator[tuple[str, ...]]:
        """Yield a sentence of each of some rules, the user's first and each category in turn. Then vary them."""
        rules, by_category = self._graph.grammar.rules, dict[str, list[int]]()
        for number in numbers:
            by_category.setdefault(rules[number].lhs, []).append(number)
        for variation in range(_VARIATIONS):
            ranked = []
            for own in by_category.values():
                said = filter(None, (self._said(self._graph.rules[number], variation) for number in own[:_TRIES]))
                is_built_in = rules[own[0]].source == self._matching.built_in
                ranked += [(is_built_in, at, len(tokens), tokens) for at, tokens in enumerate(said)]
            yield from (each[-1] for each in sorted(ranked))

    def _said(self, node: int, variation: int) -> tuple[str, ...]:
        self._turn += 1
        return self._matching.leaves([text for word in self._words(node, variation, 0) for text in self._texts(word)])

    def _words(self, node: int, variation: int, depth: int) -> Iterator[Word]:
        options = self._graph.live[node]
        spoken = [each for each in options if not all(map(self._is_spacing, each.parts))] or options
        if depth > _DEEPEST or any(node in each.parts for each in options):  # a repetition
            option = self._graph.shortest[node][1]
        elif variation % 2 and len(spoken) < len(options):
            option = min(options, key=lambda each: len(each.parts))
        else:
            option = spoken[(self._turn if node in self._lists else variation) % len(spoken)]
        for part in option.parts:
            yield from self._words(part, variation, depth + 1) if isinstance(part, int) else [part]

    def _is_spacing(self, part: Part) -> bool:
        return isinstance(part, Word) and self._matching.is_spacing(part)

    def _texts(self, word: Word) -> list[str]:
        if word == ANY_WORD:
            return [_OPEN]
        if isinstance(word, WordClass) and (size := self._matching.size(word)) > 1:
            return [self._matching.example(word, size // 5 or 1)]
        return (word.text if type(word) is Word else self._matching.example(word, 0)).split(" ")


def _means(parser: Parser, tokens: tuple[str, ...], label: str) -> bool:
    any_word = parser.grammar.matching.example(ANY_WORD, 0)
    parse = parser.parse([token.replace(_OPEN, any_word) for token in tokens])
    return parse.parsed and (not parser.grammar.matching.picks_one or parse.winner == label)
