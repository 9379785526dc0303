"""Aligning a failed sentence with templates that do not quite match it."""

import copy
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from workbench.acquisition.graphs.proposals import goals_of
from workbench.acquisition.propose.edits import kernels
from workbench.acquisition.propose.edits.kernels import GAP, MATCH, MOVE, NEVER, Table, Tokens
from workbench.acquisition.propose.edits.network import RARE_WORD_COST, SLOT_COST, SPACING_COST, WORD_COST, Numbering
from workbench.acquisition.propose.edits.nodes import Kind, Line, Node
from workbench.acquisition.propose.edits.style import Style
from workbench.execution.jit import Ints, ints
from workbench.grammar.rules import Path
from workbench.grammar.trees import Tree
from workbench.notations.repairs import Facts, RepairGuide, Span
from workbench.parsing.compiled import ChartForest
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse

_MOST_STEPS = 200
_LONGER_WILDCARD = 2  # for each token in a wildcard, and half of it for each after it: the last word is likeliest


class Gap(NamedTuple):
    """The parts from `start` up to `stop` of the sequence at `path` face the tokens from `first` up to `last`.

    Either may be none. The optional parts that the sentence skips beside the gap belong to it.
    """

    line: Line
    path: Path
    start: int
    stop: int
    first: int
    last: int

    @property
    def parts(self) -> Sequence[Node]:
        return self.line.side.at(self.path).children[self.start : self.stop]

    @property
    def lost(self) -> list[Node]:
        """The obligatory parts."""
        return [part for part in self.parts if not part.is_optional]

    @property
    def run(self) -> tuple[int, int] | None:
        """Where the obligatory parts start and stop, if there are any."""
        places = [at for at, part in enumerate(self.parts, self.start) if not part.is_optional]
        return (places[0], places[-1] + 1) if places else None


class Piece(NamedTuple):
    """The tokens that one of the template's own parts stands over, with the gaps inside it."""

    place: int
    first: int
    last: int
    has_gap: bool


class Alignment(NamedTuple):
    """`pieces` are in the sentence's order. If `is_reordered`, that is not the template's."""

    template: Line
    cost: int
    gaps: list[Gap]
    slots: list[Span]
    pieces: list[Piece]
    is_reordered: bool


class Aligner:
    """What the alignments of all sentences share."""

    def __init__(self, style: Style, coverage: Coverage) -> None:
        self.style, self.numbering, self._coverage = style, Numbering(style), coverage
        self.templates = self.numbering.numbers(line.side for line in style.templates)
        self.parts = list(style.parts)
        self.part_numbers = self.numbering.numbers(self.parts)
        leaves, symbols = self.numbering.leaves, coverage.parser.compiled.tables.symbols
        self.leaf_of_item = ints([-1 if symbol is None else leaves.get(symbol, -1) for symbol in symbols])
        self.is_slot = np.array([symbol in style.slots for symbol in symbols], bool)
        self.labels_under = cache(partial(_labels_under, style))

    @cached_property
    def usual_values(self) -> set[tuple[str, str]]:
        return usual_values(self.style.guide, self._coverage)


def usual_values(guide: RepairGuide, coverage: Coverage) -> set[tuple[str, str]]:
    """Return the slots, each with a text that a test gives it. Making a test of a corpus's line says nothing new."""
    lines = {str(each).casefold() for each in coverage.corpus if each.slots is None}
    tests = (*(each for each in guide.tests() if str(each).casefold() not in lines), *coverage.corpus)
    return {(slot, str(value).casefold()) for sentence in tests for slot, value in sentence.slots or ()}


def _labels_under(style: Style, goals: Sequence[str]) -> list[str]:
    found = dict.fromkeys(goals)
    pending = list(found)
    for label in pending:
        links = [str(line.rule.rhs[0]) for line in style.lines[label] if style.is_link(line)]
        pending += [name for name in links if name not in found]
        found |= dict.fromkeys(links)
    return [name for name in pending if not (lines := style.lines[name]) or not all(map(style.is_link, lines))]


class Failure:
    """A failed sentence with its `copies`, ready to be aligned. Making one raises ChartTooLarge.

    `spans` are those of the slots that its words can fill, without the `guesses` at a wildcard's text. `terms` has
    each token's term.
    """

    def __init__(self, aligner: Aligner, copies: Sequence[Parse]) -> None:
        self._aligner, self._style, self.copies, self.parse = aligner, aligner.style, copies, copies[0]
        style, compiled = aligner.style, self.parse.compiled
        self.tokens = style.grammar.matching.cut_at_slots(self.parse.tokens, self.parse.sentence)
        forest = ChartForest(compiled, self.tokens, *compiled.seeds(compiled.matches(self.tokens)))
        found = kernels.spans_in(forest.chart, aligner.leaf_of_item >= 0)
        is_slot, symbols = aligner.is_slot[found[:, 0]], compiled.tables.symbols
        spans = [(str(symbols[item]), start, end) for item, start, end in found[is_slot].tolist()]

        def tree_over(span: Span) -> Tree:
            return forest.best_tree(compiled.tables.items[span[0]], *span[1:])

        self.demands = style.guide.demands(
            Facts(self.parse.sentence, self.tokens, goals_of(self.parse), spans, tree_over)
        )
        self.words = list(map(style.guide.word_for, self.tokens))
        self.is_spacing = list(map(style.grammar.matching.is_spacing, self.words))
        joins = [False, *map(style.guide.joins_words, self.words), False]
        self.can_cut = [not (joins[at] or joins[at + 1]) for at in range(len(self.tokens) + 1)]
        spans = [span for span in spans if span not in self.demands.ruled_out]
        self.guesses = self._unknown([span for span in spans if span[0] in style.wildcards])
        self.spans = [s for s in spans if s not in self.guesses and self.can_cut[s[1]] and self.can_cut[s[2]]]
        self.terms = self._find_terms()
        self._tokens = Tokens(ints(list(map(self._token_cost, range(len(self.tokens))))), np.array(self.can_cut))
        others = found[~is_slot]
        self._phrases, self._symbols = others, symbols
        others = np.column_stack([aligner.leaf_of_item[others[:, 0]], others[:, 1:], np.zeros(len(others))])
        self._seeds = ints(np.vstack([others, ints(list(self._slot_seeds(spans))).reshape(-1, 4)]))

    def moved(self, aligner: Aligner, copies: Sequence[Parse]) -> "Failure":
        """Return it for a later version of the grammar. It lets go of the old one, and can no longer `match`."""
        moved = copy.copy(self)
        vars(moved).update(_aligner=aligner, _style=aligner.style, _seeds=None, copies=copies, parse=copies[0])
        return moved

    def phrases_of(self, categories: Collection[str]) -> list[tuple[int, int]]:
        """List where the words are of one of some categories, which are no slots."""
        return [(start, end) for item, start, end in self._phrases.tolist() if self._symbols[item] in categories]

    def _unknown(self, spans: Sequence[Span]) -> set[Span]:
        """Keep the wildcards' spans whose text is neither what the sentence's own test has, nor any other."""
        text, slots, usual = self._style.grammar.matching.text, self._style.slots, self._aligner.usual_values
        texts = {(start, end): text(self.tokens[start:end]).casefold() for start, end in {span[1:] for span in spans}}
        return {s for s in spans if s not in self.demands.given and (slots[s[0]], texts[s[1:]]) not in usual}

    def is_given(self, category: str) -> bool:
        """Whether the sentence says which value a slot has."""
        return self._style.slots[category] in dict(self.parse.sentence.slots or ())

    def _find_terms(self) -> list[str]:
        """A word that no template has counts as the slot that it can fill."""
        terms, style = [word.text for word in self.words], self._style
        for name, start, end in sorted(self.spans, key=lambda span: span[2] - span[1]):
            for at in range(start, end):
                if self.words[at].text not in style.rarity or at in self.demands.taken:
                    terms[at] = style.slot_term(name)
        return terms

    def _token_cost(self, at: int) -> int:
        if self.is_spacing[at]:
            return SPACING_COST
        if self.terms[at] in self._style.slot_terms:
            return SLOT_COST
        return WORD_COST + round(RARE_WORD_COST * self._style.rarity.get(self.terms[at], 0.5))

    def _slot_seeds(self, spans: Sequence[Span]) -> Iterator[tuple[int, int, int, int]]:
        """A wildcard explains its words no better than a gap does, unless a test says that they are its value."""
        aligner, totals = self._aligner, [0, *np.cumsum(self._tokens.cost).tolist()]
        for name, start, end in spans:
            cost = totals[end] - totals[start] + _LONGER_WILDCARD * (end - start) + len(self.tokens) - end
            yield aligner.numbering.leaves[name], start, end, cost * ((name, start, end) in self.guesses)

    @cached_property
    def labels(self) -> list[str]:
        """The labels that it may be repaired under, without those that only choose among other labels."""
        return self._aligner.labels_under(tuple(self.demands.goals))

    def match(self, templates: Ints, parts: Ints) -> "Match":
        """Align it with some templates, and match some further parts. Both are given by their numbers."""
        numbering, size = self._aligner.numbering, len(self.tokens) + 1
        network, leaves = numbering.network, numbering.leaves
        own = [(leaves[word], at, at + 1, 0) for at, word in enumerate(self.words) if word in leaves]
        seeds, row = np.vstack([self._seeds, ints(own).reshape(-1, 4)]), np.zeros(len(network.kind), np.int32)
        row[np.concatenate([templates, parts])] = 1
        table = Table(row, np.full((kernels.number_rows(network, seeds, row), size, size), NEVER, np.int32))
        work = np.empty((3, max(int(np.diff(network.first).max(initial=0)) + 1, size), size), np.int32)
        kernels.fill(network, self._tokens, seeds, table, work)
        return Match(numbering, self._tokens, table, work, templates)


class Match:
    """One sentence's table. `costs` are those of the templates that it was made for."""

    def __init__(self, numbering: Numbering, tokens: Tokens, table: Table, work: Ints, templates: Ints) -> None:
        self._numbering, self._table, self._templates, self._work = numbering, table, templates, work
        self._arguments = numbering.network, tokens, table
        self.costs = np.empty(len(templates), np.int32)
        kernels.template_costs(*self._arguments, templates, work, self.costs)

    def exact(self, parts: Ints) -> Ints:
        """List where some parts match without a gap: each one's place among them, its start and its end."""
        places = np.flatnonzero(self._table.row[parts])
        found = np.argwhere(self._table.cost[self._table.row[parts[places]]] == 0)
        found[:, 0] = places[found[:, 0]]
        return ints(found)

    def alignment(self, number: int, template: Line) -> Alignment | None:
        """Return the best alignment with one of its templates, unless it has too many steps."""
        steps = np.empty((_MOST_STEPS, 6), np.int32)
        size = kernels.trace(*self._arguments, self._templates[number], self._work, steps)
        if size > _MOST_STEPS:
            return None
        return self._read(_without_doubles(steps[:size].tolist()), template, int(self.costs[number]))

    def _read(self, steps: list[list[int]], template: Line, cost: int) -> Alignment:
        nodes, gaps, slots = self._numbering.nodes, list[Gap](), list[Span]()
        places: list[tuple[Line, Path]] = [(template, ())]  # by step
        tops, with_gap, used = [0], set[int](), defaultdict[int, set[int]](set)
        for kind, parent, place, *_ in steps[1:]:
            used[parent].update(() if kind == GAP else (place,))
        for at, (kind, parent, place, number, start, end) in enumerate(steps[1:], 1):
            line, path = places[parent]
            tops.append(tops[parent] or at)
            if tops[at] != at and steps[tops[at]][0] == GAP:
                places.append((line, path))
                continue
            if kind == GAP:
                gaps.append(self._gap(Gap(line, path, place, number, start, end), steps, parent, used[parent]))
                with_gap.add(tops[at])
            elif (
                (node := nodes[number])
                and start < end
                and (name := node.category)
                and not self._numbering.lines.get(number)
            ):
                slots += [(name, start, end)] * bool(self._arguments[0].has_slot[number])
            places.append(self._place(steps, at, line, path))
        own = ((at, step) for at, step in enumerate(steps) if step[1] == 0 and step[0] != GAP and step[4] < step[5])
        pieces = [Piece(place, start, end, at in with_gap) for at, (_, _, place, _, start, end) in own][::-1]
        gaps.sort(key=lambda gap: (gap.first, gap.last))
        return Alignment(template, cost, gaps, slots, pieces, any(step[0] == MOVE for step in steps))

    def _place(self, steps: list[list[int]], at: int, line: Line, path: Path) -> tuple[Line, Path]:
        """Return the line and path of a step's node, given those of the step that it lies in."""
        kind, parent, place, number = steps[at][:4]
        outer, nodes = steps[parent][3], self._numbering.nodes
        if kind == GAP or nodes[number] is None:
            return line, path
        if outer in self._numbering.lines:
            lines = self._numbering.lines[outer]
            return (lines[place], ()) if place < len(lines) else (line, path)
        return line, (*path, place ^ steps[parent][2] if nodes[outer] is None else place)

    def _gap(self, gap: Gap, steps: list[list[int]], parent: int, used: set[int]) -> Gap:
        """Take the skipped parts beside a gap into it. One between the runs of a free order moves into a run."""
        sequence, start, stop = gap.line.side.at(gap.path), gap.start, gap.stop
        if sequence.kind is Kind.FREE_ORDER:
            run = min(start, 1) ^ steps[parent][2]
            size = len(sequence.children[run].children)
            return gap._replace(
                path=(*gap.path, run), start=size * (start == 2), stop=size * (stop > start or start == 2)
            )
        parts = sequence.children
        while start and parts[start - 1].is_optional and start - 1 not in used:
            start -= 1
        while stop < len(parts) and parts[stop].is_optional and stop not in used:
            stop += 1
        return gap._replace(start=start, stop=stop)


def _without_doubles(steps: list[list[int]]) -> list[list[int]]:
    """Where a move has matched a part a second time, make its tokens a gap."""
    own = [step for step in reversed(steps) if step[1] == 0]
    used, after = {step[2] for step in own if step[0] == MATCH}, 0
    for step in own:
        kind, _, place, stop, start, end = step
        if kind != MOVE or start == end:
            after = stop if kind == GAP else place + 1
        elif place in used:
            step[0], step[2], step[3] = GAP, after, after
        else:
            used.add(place)
    return steps
