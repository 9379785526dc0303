"""The proposer for sentences with the user's brackets.

A sentence falls into *pieces*: the inside of each bracket, and what lies outside them all. In a piece, an inner bracket
is one stand-in word of its category. Each piece is searched by itself, so its explanations cannot contradict a bracket.
"""

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.acquisition import constants
from workbench.acquisition.graphs.explanations import Explanation, ListedProposals, Weighed
from workbench.acquisition.graphs.pool import Pool
from workbench.acquisition.graphs.proposals import Family, Proposal
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.propose.side_search import Found, SideSearch, Tokens, side_search
from workbench.acquisition.trials import accepted_with_each, tree_with
from workbench.execution.jit import Flags, Floats
from workbench.execution.steps import Steps
from workbench.grammar.brackets import Bracket, outermost
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Word
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse

_OURS = "\ue000"  # a character for private use, which marks the words that are made up here
_PER_PIECE, _PER_SENTENCE = 16, 80  # explanations
_MOST_TRIED = 10  # uses of a new category, for each sentence
_MOST_DAUGHTERS = 5  # within a bracket, which leaves no doubt of a rule's mother and ends


def _stand_in(category: str) -> str:
    return f"{_OURS}{category}"


def _fence(category: str) -> str:
    """Return the word between two of which the start symbol has just one category."""
    return f"{_OURS}{_OURS}{category}"


class _Piece(NamedTuple):
    """`edges` has the sentence's position before each of the `tokens`, and after the last."""

    bracket: Bracket | None
    tokens: Tokens
    edges: tuple[int, ...]


def _pieces(parse: Parse) -> Iterator[_Piece]:
    phrases = [each for each in parse.sentence.brackets if each.label]
    for outer in None, *phrases:
        start, end = outer[1:] if outer else (0, len(parse.tokens))
        inner = outermost([each for each in phrases if not outer or (each != outer and outer.holds(each))])
        words = {at: parse.tokens[at] for at in range(start, end) if not any(b.start <= at < b.end for b in inner)}
        placed = sorted((words | {each.start: _stand_in(each.label) for each in inner}).items())
        fenced = [(start, _fence(outer.label)), *placed, (end, _fence(outer.label))] if outer else placed
        edges, tokens = zip(*fenced, strict=True)
        yield _Piece(outer, tokens, (*edges, end))


def _rules_for_pieces(grammar: Grammar, brackets: Iterable[Bracket]) -> Iterator[Rule]:
    for label, is_word in dict.fromkeys((each.label, each.end == each.start + 1) for each in brackets if each.label):
        yield Rule(label, (Word(_stand_in(label)),))
        yield Rule(grammar.start, (Word(_fence(label)), label, Word(_fence(label))))
        if label not in grammar.categories and not is_word:
            yield Rule(label, (Word(_OURS), Word(_OURS)))  # or it would pass for a class of words, which gets no rules


def _artefacts(grammar: Grammar, pool: Pool) -> Flags:
    """Find the hypotheses with a made-up word, and words of a category that has only a made-up one."""
    found = pool.mentioning(_OURS)
    classes = {name for name, word in zip(grammar.mothers, grammar.entry_words, strict=True) if word is not None}
    phrasal = {rule.lhs for rule in pool.coverage.parser.grammar.phrasal_rules} - classes
    for number in np.flatnonzero(pool.is_lexical & pool.is_listed).tolist():
        found[number] |= pool.proposal(number).rule.lhs in phrasal
    return found


class BracketProposals(ListedProposals):
    defers = True

    def vouched(self) -> Floats:
        chances = []
        for parse, graph, numbers in zip(self.parses, self.graphs, self._hypotheses_by_graph, strict=True):
            # That a sentence is a sentence is no news.
            told = {b for b in parse.sentence.brackets if b.label} - {(parse.grammar.start, 0, len(parse.tokens))}
            spans = zip(numbers, graph.start[graph.node].tolist(), graph.end[graph.node].tolist(), strict=True)
            chances += [self._chance(n, Bracket(self.proposal(n).rule.lhs, *span), told) for n, *span in spans]
        return np.array(chances, float)

    def _chance(self, number: int, node: Bracket, told: set[Bracket]) -> float:
        if node in told and self.family[number] != Family.NEW_CATEGORY:  # which comes with a rule that uses it
            return constants.BRACKET_RIGHT
        return constants.USE_RIGHT * (self.family[number] != Family.NEW_WORD and any(map(node.holds, told)))


def propose_from_brackets(
    coverage: Coverage, failures: Sequence[Parse], options: GeneratorOptions, executor: Executor | None
) -> Steps[BracketProposals]:
    """Explain each sentence by the rules that build its brackets, use them, and repair the rest."""
    grammar, pieces = coverage.parser.grammar, {parse: list(_pieces(parse)) for parse in failures}
    added = list(_rules_for_pieces(grammar, (each for parse in failures for each in parse.sentence.brackets)))
    daughters = options.max_daughters and max(options.max_daughters, _MOST_DAUGHTERS)
    wider = replace(options, max_daughters=daughters, unary_filter=False, reducible_filter=False)
    sequences = (piece.tokens for own in pieces.values() for piece in own)
    search = yield from side_search(coverage, added, sequences, wider, executor, partial(_artefacts, grammar))
    joiner = _Joiner(grammar, search)
    explanations = {parse: list(joiner.explanations(parse, own)) for parse, own in pieces.items()}
    yield from _favour_general(joiner.hypotheses, explanations, coverage.failures)
    proposals = BracketProposals(joiner.hypotheses, explanations, tree_with)
    for members, number in joiner.numbers.items():
        if members[0] < len(search.pool):
            proposals.traits[number], proposals.guess[number] = (
                search.pool.traits[members[0]],
                search.pool.guess[members[0]],
            )
    return proposals


def _favour_general(
    hypotheses: list[Weighed], explanations: Mapping[Parse, Sequence[Explanation]], failures: Sequence[Parse]
) -> Steps[None]:
    """Weigh the likeliest uses of a new category by the failures that they repair, since no other search has them."""
    numbers = []
    for own in explanations.values():
        new = (n for each in own for n, _, _ in each.instances if hypotheses[n].family == Family.NEW_CATEGORY)
        numbers += list(dict.fromkeys(new))[:_MOST_TRIED]
    rules = {number: [edit.rule for edit in hypotheses[number].proposal.edits] for number in numbers}
    for number, repaired in (yield from accepted_with_each("Trying the new categories", rules, failures, {})).items():
        more = constants.GENERALITY * math.log(max(len(repaired), 1))
        hypotheses[number] = hypotheses[number]._replace(log_weight=hypotheses[number].log_weight + more)


class _Joiner:
    """Joins the explanations of a sentence's pieces. `numbers` has the hypotheses by those of the search in them."""

    def __init__(self, grammar: Grammar, search: SideSearch) -> None:
        self._known, self._search = set(grammar.categories), search
        self.numbers: dict[tuple[int, ...], int] = {}
        self.hypotheses: list[Weighed] = []

    def explanations(self, parse: Parse, pieces: Sequence[_Piece]) -> Iterator[Explanation]:
        best, unexplained = [Found(0.0, ())], 0
        denied = {each[1:] for each in parse.sentence.brackets if not each.label}
        for piece in pieces:
            if own := [_placed(each, piece) for each in self._of_piece(piece, denied)]:
                pairs = (
                    Found(a.log_prob + b.log_prob, a.instances + b.instances) for a, b in itertools.product(best, own)
                )
                best = heapq.nlargest(_PER_SENTENCE, pairs, key=self._search.score)
            else:
                unexplained += 1
        for log_prob, instances in best:
            if instances:
                yield Explanation(log_prob, tuple(self._numbered(instances)), unexplained=unexplained)

    def _of_piece(self, piece: _Piece, denied: set[tuple[int, int]]) -> list[Found]:
        inside = piece.edges[:-1] if piece.bracket else piece.edges  # without the end of the closing fence
        places = {edge: place for place, edge in enumerate(inside)}
        own = {(places[start], places[end]) for start, end in denied if start in places and end in places}
        found = self._search.explanations(piece.tokens, _PER_PIECE, own)
        if found or not piece.bracket:
            return found
        return [self._search.spelt_out(piece.bracket.label, piece.tokens[:-1], 1)]

    def _numbered(self, instances: Sequence[tuple[int, int, int]]) -> Iterator[tuple[int, int, int]]:
        """The rules that build a new category and those that use it are of no use apart, and so are one hypothesis."""
        rule = self._search.rule
        new = sorted((each for each in instances if not self._known.issuperset(rule(each[0]).categories)),
                     key=lambda each: rule(each[0]).lhs in self._known)  # fmt: skip
        if new:
            yield self._number(tuple(dict.fromkeys(each[0] for each in new)), True), *new[0][1:]
        yield from ((self._number(each[:1], False), *each[1:]) for each in instances if each not in new)

    def _number(self, members: tuple[int, ...], is_new_category: bool) -> int:
        if members not in self.numbers:
            self.numbers[members], parts = len(self.hypotheses), list(map(self._search.weighed, members))
            edits = tuple(Edit.add(each.proposal.rule) for each in parts)
            remark = "your new category" + ", with the rule that uses it" * bool(edits[1:])
            joint = Proposal(
                edits, constants.BRACKET_KIND, remark, needs_review=any(each.proposal.needs_review for each in parts)
            )
            weighed = Weighed(joint, parts[0].prior, sum(each.log_weight for each in parts), Family.NEW_CATEGORY)
            self.hypotheses.append(weighed if is_new_category else parts[0])
        return self.numbers[members]


def _placed(found: Found, piece: _Piece) -> Found:
    """Count an explanation's spans in the sentence's tokens."""
    return found._replace(
        instances=tuple((n, piece.edges[start], piece.edges[end]) for n, start, end in found.instances)
    )
