"""What accepting some rules would do, before they are accepted."""

import itertools
import random
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

from workbench.acquisition.comparison import Comparison, differences
from workbench.formats.cfg_edit import new_weight
from workbench.grammar.grammar import Grammar
from workbench.grammar.networks import merged_network
from workbench.grammar.rules import Rule, Symbol, Word
from workbench.parsing.coverage import Coverage, check_steps
from workbench.parsing.parser import Parser
from workbench.steps import Progress, Steps, finish

_EXAMPLES, _ATTEMPTS = 5, 60
_SOURCES = 150  # short sentences whose trees give the contexts and the phrases

_Tokens = tuple[str, ...]


@dataclass(frozen=True)
class Impact(Comparison):
    """`examples` are a few sentences, in no corpus, that only the revised grammar generates."""

    examples: tuple[_Tokens, ...]


def with_rules(grammar: Grammar, rules: Iterable[Rule]) -> Grammar:
    """The grammar that accepting these rules, in this order, would give."""
    added: list[Rule] = []
    for rule in rules:
        siblings = [*grammar.rules_for(rule.lhs), *(other for other in added if other.lhs == rule.lhs)]
        if rule not in siblings:
            weight = new_weight([sibling.weight for sibling in siblings], grammar.is_weighted)
            added.append(replace(rule, weight=weight if rule.weight is None else rule.weight, line=0))
    return grammar._of_rules([*grammar.rules, *added])


def impact(coverage: Coverage, rules: Sequence[Rule], *, executor: Executor | None = None) -> Impact:
    """Parse the corpus again with some more rules, and compare."""
    return finish(impact_steps(coverage, rules, executor=executor))


def impact_steps(coverage: Coverage, rules: Sequence[Rule], *, executor: Executor | None = None) -> Steps[Impact]:
    """`impact`, as steps."""
    yield Progress("Compiling the grammar")
    parser = Parser(with_rules(coverage.parser.grammar, rules), max_length=coverage.parser.max_length)
    found = yield from differences(coverage, (yield from check_steps(parser, coverage.corpus, executor=executor)))
    known, examples = {sentence.tokens for sentence in coverage.corpus}, list[_Tokens]()
    for tokens in dict.fromkeys(itertools.islice(_recombined(found, rules), _ATTEMPTS)):
        if len(examples) < _EXAMPLES and tokens not in known:
            yield Progress("Generating examples")
            examples += [tokens] if not coverage.parser.parse(tokens).parsed and parser.parse(tokens).parsed else []
    return Impact(**vars(found), examples=tuple(examples))


def _recombined(found: Comparison, rules: Sequence[Rule]) -> Iterator[_Tokens]:
    """Phrases of the corpus, joined by a new rule, in a place where its mother stands in another sentence.

    These read better than free samples, and try the rule in contexts that did not suggest it.
    """
    good = sorted((p for p in found.new if p.parsed and p.sentence.expected is not False), key=lambda p: len(p.tokens))
    places: dict[Symbol, list[tuple[_Tokens, int, int]]] = {}
    for parse in [*good[:_SOURCES], *(pair.new for pair in found.gained[:_SOURCES])]:
        for node in best.subtrees() if (best := parse.best) else ():
            places.setdefault(node.label, []).append((parse.tokens, node.start, node.end))
    sides = [
        (rule.lhs, side)
        for rule in rules
        for side in itertools.islice(merged_network([rule]).sequences(max(len(rule.rhs), 6)), 50)
        if all(isinstance(symbol, Word) or symbol in places for symbol in (rule.lhs, *side))
    ]
    chance = random.Random(0)

    def phrase(symbol: Symbol) -> Sequence[str]:
        if isinstance(symbol, Word):
            return symbol.text.split(" ")
        tokens, start, end = min(chance.choices(places[symbol], k=3), key=lambda place: place[2] - place[1])
        return tokens[start:end]

    while sides:
        mother, side = chance.choice(sides)
        tokens, start, end = chance.choice(places[mother])
        yield (*tokens[:start], *(token for symbol in side for token in phrase(symbol)), *tokens[end:])
