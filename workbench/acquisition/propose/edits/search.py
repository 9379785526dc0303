"""The ways to repair one failed sentence."""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from workbench.acquisition.propose.edits.alignment import Alignment, Failure, Gap
from workbench.acquisition.propose.edits.changes import Change, edits_of, fit_together
from workbench.acquisition.propose.edits.meanings import Meaning
from workbench.acquisition.propose.edits.nodes import Line, Node, elements_of
from workbench.acquisition.propose.edits.pairs import WordPairs
from workbench.acquisition.propose.edits.phrasing import Exact, Phrase, Phraser
from workbench.acquisition.propose.edits.steps import GapCloser, Step
from workbench.acquisition.propose.edits.style import Style
from workbench.acquisition.propose.edits.weights import EDIT_WEIGHTS, Signals, added, weighed
from workbench.grammar.patterns import in_either_order
from workbench.grammar.rules import Rule, shown_name

_STEPS_PER_GAP, _PER_ALIGNMENT, _COPIES = 5, 6, 3
_NEAR = 0.5  # the share of a sentence's words that a template may lack, and still be copied


class Route(NamedTuple):
    """Changes that together repair a sentence, with the `chance` that it means what they give it.

    They cover its tokens from `first` up to `last`.
    """

    failure: Failure
    label: str
    changes: tuple[Change, ...]
    signals: Signals
    score: float
    chance: float
    first: int
    last: int
    meaning: Meaning

    @property
    def intent(self) -> str:
        return shown_name(self.label)

    def written(self, style: Style) -> frozenset[str]:
        """Return the terms that it brings into the grammar."""
        return frozenset[str]().union(*(style.terms(part) for each in self.changes for part in each.written))


class _Stretch(NamedTuple):
    """A stretch of a copy: the ways to write it, and the places in the template of the parts that it stands for."""

    first: int
    phrases: Sequence[Phrase]
    places: Sequence[int]
    gap: Gap | None = None


class Search:
    """Finds the routes for one sentence under one meaning. Its alignments may be with any template of that label."""

    def __init__(self, style: Style, pairs: WordPairs, failure: Failure, exact: Exact, meaning: Meaning) -> None:
        self._style, self.failure, self.meaning = style, failure, meaning
        self._phraser = Phraser(style, failure, exact, meaning)
        self._closer = GapCloser(style, pairs, failure, meaning, self._phraser)
        self.alignments: list[tuple[Alignment, float]] = []  # each with its misfit
        self._steps: dict[Gap, list[tuple[float, Step]]] = {}

    def _route(self, changes: Sequence[Change], signals: Signals, gaps: Sequence[Gap] = ()) -> Route:
        failure, meaning, score = self.failure, self.meaning, weighed(signals, EDIT_WEIGHTS)
        span = (gaps[0].first, gaps[-1].last) if gaps else (0, len(failure.tokens))
        return Route(failure, meaning.label, tuple(changes), signals, score, meaning.chance, *span, meaning)

    def _unmatched_share(self, alignment: Alignment) -> float:
        return sum(gap.last - gap.first for gap in alignment.gaps) / len(self.failure.tokens)

    def in_place(self, alignment: Alignment, context: Signals) -> Iterator[Route]:
        """Yield the best ways to take one step for each gap. A proposed template comes with its own change."""
        if alignment.is_reordered:
            return
        best: list[tuple[float, tuple[Step, ...]]] = [(0.0, ())]
        for gap in alignment.gaps:
            longer = (
                (total + score, (*taken, step))
                for total, taken in best
                for score, step in self._best_steps(gap)
                if not taken or fit_together([each.change for each in taken], [step.change])
            )
            best = heapq.nlargest(_PER_ALIGNMENT, longer, key=lambda pair: pair[0])
        for _, steps in best:
            changes = list(dict.fromkeys(step.change for step in steps))
            own = {"further_steps": max(len(changes) - 1, 0), "unmatched_share": self._unmatched_share(alignment)}
            if keeps_a_word(self._style, alignment.template, changes):
                yield self._route(changes, added(context, own, *(step.signals for step in steps)), alignment.gaps)

    def _best_steps(self, gap: Gap) -> list[tuple[float, Step]]:
        if gap not in self._steps:
            scored = [(weighed(step.signals, EDIT_WEIGHTS), step) for step in self._closer.steps(gap)]
            best = heapq.nlargest(_STEPS_PER_GAP, scored, key=lambda pair: pair[0])
            # Whether words are to be skipped shows only in other sentences.
            self._steps[gap] = best + [pair for pair in scored if "skip_words" in pair[1].signals and pair not in best]
        return self._steps[gap]

    def through(self, origin: Route, alignment: Alignment) -> Iterator[Route]:
        """Yield the routes through the template that another route proposes, if it is near and has the same slots."""
        style = self._style
        slots = [{style.slots[name] for name, _, _ in each} for each in (alignment.slots, self.meaning.slots)]
        if self._unmatched_share(alignment) <= _NEAR and (slots[0] == slots[1] or not style.guide.slots):
            for route in self.in_place(alignment, {}):
                if all(change.line is alignment.template for change in route.changes):
                    # Two sentences share the template's cost, and what widens it is no reason for it.
                    shared = {name: value / (1 + bool(route.changes)) for name, value in origin.signals.items()}
                    signals = added(shared, route.signals) if route.score < 0 else shared
                    yield self._route([*origin.changes, *route.changes], signals)

    def copies(self, alignment: Alignment, context: Signals) -> Iterator[Route]:
        """Yield copies of the template with the sentence's order, and its words in place of the parts that it lacks."""
        share = self._unmatched_share(alignment)
        if share > _NEAR or self.meaning.value or not (slots := self._slots_of_copy(alignment)):
            return
        old, found = alignment.template, list[Route]()
        for phrases in itertools.islice(itertools.product(*(slot.phrases for slot in slots)), _PER_ALIGNMENT):
            parts = self._with_skipped_options(old, slots, phrases)
            kept = {place for slot in slots if not slot.gap for place in slot.places}
            lost = [part for at, part in enumerate(old.side.children) if at not in kept and not part.is_optional]
            signals = [context, {"new_line": 1, "unmatched_share": share}]
            signals.append(self._closer.lost([part for part in lost if part not in parts]))
            signals.append(self._new_joints(old, parts, is_shown=not alignment.gaps))
            signals += [self._closer.written(phrase) for slot, phrase in zip(slots, phrases, strict=True) if slot.gap]
            if alignment.is_reordered and not alignment.gaps:
                found += self._in_free_order(old, parts, added(*signals))
            if line := self._template(parts, old.rule):
                found.append(self._route([Change(line, "copy")], added(*signals)))
        yield from heapq.nlargest(_COPIES, found, key=attrgetter("score"))

    def _slots_of_copy(self, alignment: Alignment) -> list[_Stretch]:
        """List the stretches of a copy. A part with a gap inside is written anew."""
        template, slots = alignment.template, list[_Stretch]()
        gaps = [gap for gap in alignment.gaps if gap.line is template and not gap.path and gap.first < gap.last]
        for index, first, last, has_gap in alignment.pieces:
            if has_gap:
                gaps.append(Gap(template, (), index, index + 1, first, last))
            else:
                slots.append(_Stretch(first, [(template.side.children[index],)], [index]))
        for gap in gaps:
            places = [at for at in range(gap.start, gap.stop) if not template.side.children[at].is_optional]
            slots.append(
                _Stretch(gap.first, self._phraser.phrases(template.rule.lhs, gap.first, gap.last), places, gap)
            )
        return sorted(slots, key=attrgetter("first"))

    def _with_skipped_options(self, old: Line, slots: Sequence[_Stretch], phrases: Sequence[Phrase]) -> list[Node]:
        """Give a copy the optional parts that the sentence skips: each goes with the neighbour that it mostly has."""
        parts, written = old.side.children, [list(phrase) for phrase in phrases]
        slot_at = {place: number for number, slot in enumerate(slots) for place in slot.places}
        new = {part.body for slot, phrase in zip(slots, phrases, strict=True) if slot.gap for part in phrase}
        skipped = [
            at for at, part in enumerate(parts) if part.is_optional and at not in slot_at and part.body not in new
        ]
        kept = {place for slot in slots if not slot.gap for place in slot.places}
        start, end, before = list[Node](), list[Node](), [0] * len(slots)
        for at in skipped:
            left = max((place for place in range(at) if place not in skipped), default=None)
            right = min((place for place in range(at + 1, len(parts)) if place not in skipped), default=None)
            leans_left = left is None or right is None or self._leans_left(parts[at - 1 : at + 2])
            if left is None and not (right in slot_at and self._style.is_attached(parts[at], parts[at + 1])):
                start.append(parts[at])
            elif right is None:  # a unit goes with the slot that it follows
                end += [] if left not in kept and self._style.slots_in(parts[at - 1]) else [parts[at]]
            elif left is not None and leans_left and left in slot_at:
                written[slot_at[left]].append(parts[at])
            elif right in slot_at:
                written[slot_at[right]].insert(before[slot_at[right]], parts[at])
                before[slot_at[right]] += 1
        return [*start, *itertools.chain(*written), *end]

    def _leans_left(self, parts: Sequence[Node]) -> bool:
        followers = self._style.followers
        return followers[parts[0]][parts[1]] > followers[parts[1]][parts[2]]

    def _new_joints(self, old: Line, parts: Sequence[Node], *, is_shown: bool) -> Signals:
        """Measure the joints of a copy that its template lacks. If its order `is_shown`, that attests half of them."""
        known, new = set(itertools.pairwise([None, *old.side.children, None])), [None, *parts, None]
        places = [at for at, pair in enumerate(itertools.pairwise(new), 1) if pair not in known]
        total = added({"new_pairs": 0}, *(self._closer.joints(new, at, at) for at in places))
        return total | {"new_pairs": total["new_pairs"] / (1 + is_shown)}

    def _in_free_order(self, old: Line, parts: Sequence[Node], signals: Signals) -> Iterator[Route]:
        """Yield the template itself with two runs in either order, if a copy only has them swapped."""
        before = old.side.children
        differing = [at for at, pair in enumerate(zip(before, parts, strict=False)) if pair[0] is not pair[1]]
        if self._style.guide.has_free_order and differing and len(before) == len(parts):
            start, stop, rhs = differing[0], differing[-1] + 1, old.rule.rhs
            for middle in range(start + 1, stop):
                if (*before[middle:stop], *before[start:middle]) == tuple(parts[start:stop]):
                    new = (*rhs[:start], in_either_order(rhs[start:middle], rhs[middle:stop]), *rhs[stop:])
                    line = self._style.proposed(Rule(old.rule.lhs, new), old=old.rule)
                    yield self._route([Change(line, "order")], signals | {"free_order": 1})
                    return

    def new_templates(self, context: Signals) -> Iterator[Route]:
        """Yield templates that are written from the sentence's words."""
        size, closer = len(self.failure.tokens), self._closer
        phrases = [] if self.meaning.value else self._phraser.phrases(self.meaning.label, 0, size, whole=True)
        for phrase in dict.fromkeys([*phrases, *map(self._phraser.with_usual_options, phrases)]):
            if line := self._template(phrase, None):
                joints = closer.joints([None, *phrase, None], 1, len(phrase) + 1)
                signals = added(context, {"new_line": 1}, closer.written(phrase), joints)
                if any(part.category in self._style.wildcards for part in phrase):
                    signals["parts_by_wildcard"] = signals.get("other_parts", 0)
                yield self._route([Change(line, "add")], signals)

    def _template(self, parts: Sequence[Node], beside: Rule | None) -> Line | None:
        """Propose a template, unless the grammar has it, or it has no word to keep its slots in bounds."""
        style, label = self._style, self.meaning.label
        fixed = [part for part in parts if not part.is_optional]
        is_bare_verb = style.guide.is_strict and len(fixed) == 1 and fixed[0].category is not None
        if is_bare_verb or not any("" in style.needed(part) for part in parts):  # the sentence's words must stay
            parts = [part.body if not style.slots_in(part) and self._is_said(part) else part for part in parts]
        needed = frozenset().union(*map(style.needed, parts))
        rule = Rule(label, elements_of(parts))
        if (
            not needed
            or ("" not in needed and any(style.wild_terms & style.terms(part) for part in parts))
            or rule.rhs == (label,)
        ):
            return None
        if "" not in needed and style.guide.is_strict and not self.failure.demands.knows_slots:
            return None
        if not style.has_patterns and rule.is_pattern:
            return None
        line = style.proposed(rule, beside=beside)
        return None if any(line.side is each.side for each in style.lines[label]) else line

    def _is_said(self, part: Node) -> bool:
        return not self._style.terms(part).isdisjoint(self.failure.terms)


def keeps_a_word(style: Style, template: Line, changes: Sequence[Change]) -> bool:
    """Whether a template that needs a word still does. Else a bare name, or any sentence, would be a command."""
    optional = [change for change in changes if change.kind == "optional" and change.line is template]
    if not optional or "" not in style.needed(template.side):
        return True
    return "" in style.needed(style.nodes.of(edits_of(optional, style.nodes)[0].rule.rhs))
