"""What a failed sentence may mean: each near template gives it a label and slots, with signals of how near it is."""

from collections.abc import Hashable, Iterator, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from workbench.acquisition.propose.edits.alignment import Alignment, Failure, Gap
from workbench.acquisition.propose.edits.likeness import in_meaning, likeness
from workbench.acquisition.propose.edits.nodes import Kind, Node
from workbench.acquisition.propose.edits.style import Style
from workbench.acquisition.propose.edits.weights import Signals
from workbench.grammar.rules import Rule, Word, WordClass, shown_name
from workbench.notations.repairs import Span

_ALIKE = 0.5
_LONGEST_VALUE = 3  # words, unless a test says so


class NewValue(NamedTuple):
    """A gap's words as a value of a slot's `category`: they join `rule`, or are that rule. A name has none."""

    gap: Gap
    category: str
    rule: Rule | None


class Opening(NamedTuple):
    """A `slot` that a sentence leaves empty, though the words of a `gap` stand in its place in a `part`.

    It `is_announced` if the sentence has words that go with it, as "in the" with a room.
    """

    slot: str
    part: Node
    gap: Gap
    is_announced: bool


@dataclass(eq=False)
class Meaning:
    """A sentence under a `label`, with the `slots` that it fills. `chance` is that of all with its `key`."""

    label: str
    alignment: Alignment | None
    slots: Sequence[Span]
    key: Hashable
    signals: Signals = field(default_factory=dict)
    value: NewValue | None = None
    chance: float = 1.0
    is_guess: bool = False  # its new words are taken for one of a list's values, though nothing shows which
    openings: Sequence[Opening] = ()
    strange_words: Sequence[str] = ()  # that no template has, and that stand for needed words unlike them
    doubt: str = ""  # what the owner should know about its slots

    @property
    def intent(self) -> str:
        return shown_name(self.label)

    @property
    def in_slots(self) -> set[int]:
        """The places of the tokens that fill its slots."""
        return {at for _, start, end in self.slots for at in range(start, end)}


class Interpreter:
    """Reads alignments as meanings."""

    def __init__(self, style: Style) -> None:
        self._style, self._wildcards = style, style.wildcards
        self.required, self.possible = cache(self._required), cache(self._possible)
        self._telling = cache(self._telling_words)

    def _required(self, label: str) -> frozenset[str]:
        """Return the terms of the slots that all of a label's templates fill, if the notation has slots."""
        needed = [self._style.needed(line.side) for line in self._style.lines[label] if self._style.guide.slots]
        return needed[0].intersection(*needed) - {""} if needed else frozenset()

    def _possible(self, label: str) -> frozenset[str]:
        style = self._style
        if not style.lines[label]:
            numbers = (
                n for n in style.slots for line in style.lines[n] for s in line.side.symbols if isinstance(s, WordClass)
            )
            return style.slot_terms - {
                self.term((name, 0, 0)) for name in numbers
            }  # any number fits some other's range
        if style.guide.has_own_slots(label):
            return frozenset().union(*(style.slots_in(line.side) for line in style.lines[label]))
        own = style.slot_terms.intersection(style.vocabulary[shown_name(label)])
        return own.union(*(style.stand_ins.get(term, ()) for term in own))

    def wanted(self, failure: Failure, label: str) -> frozenset[str]:
        """Return the terms of the slots that a sentence must fill under a label."""
        given = frozenset(f"{{{slot}}}" for slot in failure.demands.slots_under(label))
        return given if failure.demands.knows_slots else given | self.required(label)

    def missing(self, failure: Failure, label: str, filled: Set[str]) -> frozenset[str]:
        """Return the slots that a sentence lacks under a label. One may stand for another, as a floor for an area."""
        missing = self.wanted(failure, label) - filled
        if not missing or failure.demands.knows_slots or self._style.guide.has_own_slots(label):
            return missing
        return frozenset(term for term in missing if filled.isdisjoint(self._style.stand_ins.get(term, ())))

    def term(self, span: Span) -> str:
        return self._style.slot_term(span[0])

    def without_template(self, failure: Failure, label: str) -> Meaning | None:
        """Return the meaning under a label that has no template to align with."""
        slots = self._slots_in(failure, label, [(0, len(failure.tokens))], [])
        return Meaning(label, None, slots, label) if self.wanted(failure, label) <= set(map(self.term, slots)) else None

    def meanings(self, failure: Failure, alignment: Alignment) -> Iterator[Meaning]:
        """Yield the alignment as it is if it fills its label's slots, and as each new value that it may have."""
        label, guide = alignment.template.rule.lhs, self._style.guide
        slots = self._slots_in(failure, label, [(gap.first, gap.last) for gap in alignment.gaps], alignment.slots)
        filled = frozenset(map(self.term, slots)) if guide.slots else frozenset()
        missing, key = self.missing(failure, label, filled), guide.meaning_of(label)
        gaps = alignment.gaps if guide.infers_slots else ()
        openings = [each for gap in gaps for each in self._openings(failure, gap, filled)]
        if not missing:
            plain = Meaning(label, alignment, slots, (key, filled), openings=openings)
            yield self._measured(failure, plain)
            yield from self._with_optional_slots(failure, plain, alignment)
        for gap in alignment.gaps if guide.slots and len(missing) <= 1 else ():
            needed = frozenset().union(*map(self._style.needed, gap.lost)) - {""}
            if len(gap.lost) == 1 == len(needed) and missing <= needed and not needed & filled and gap.first < gap.last:
                for value in self._values(failure, gap, gap.lost[0], *needed):
                    meaning = Meaning(label, alignment, slots, (key, filled, value.rule or value.category), value=value)
                    yield self._measured(failure, replace(meaning, openings=openings))

    def _with_optional_slots(self, failure: Failure, plain: Meaning, alignment: Alignment) -> Iterator[Meaning]:
        """Yield a meaning with each new value of a slot in an optional part, which its alignment skips."""
        for slot, part, gap, _ in (each for each in plain.openings if each.part.is_optional):
            gaps = [gap if each.first <= gap.first < each.last else each for each in alignment.gaps]
            for value in self._values(failure, gap, part, f"{{{slot}}}"):
                key, narrowed = (plain.key, value.rule), alignment._replace(gaps=gaps)
                yield self._measured(failure, replace(plain, alignment=narrowed, key=key, value=value))

    def _openings(self, failure: Failure, gap: Gap, filled: Set[str]) -> Iterator[Opening]:
        """Find the empty slots that a gap's words face, each with the words that are left without its own."""
        style = self._style
        for part in gap.lost or gap.parts:
            needed, own = style.needed(part.body), style.terms(part)
            left = [at for at in range(gap.first, gap.last) if failure.tokens[at] not in own]
            if not left or len(slots := needed - {""} - filled) != 1:
                continue
            rest = gap._replace(first=left[0], last=left[-1] + 1)
            is_announced = bool(gap.lost) or rest != gap
            if is_announced or ("" not in needed and any(failure.terms[at] not in style.rarity for at in left)):
                yield Opening(min(slots)[1:-1], part, rest, is_announced)

    def _slots_in(self, failure: Failure, label: str, runs: list[tuple[int, int]], known: list[Span]) -> list[Span]:
        """Add to some slots those of a label that some unmatched runs of tokens can fill, the longest first."""
        found, guide = list(known), self._style.guide
        allowed = self.wanted(failure, label) | (frozenset() if failure.demands.knows_slots else self.possible(label))
        inside = [s for s in failure.spans if any(a <= s[1] and s[2] <= b for a, b in runs) and self.term(s) in allowed]
        for span in sorted(inside, key=lambda span: span[1] - span[2]):
            is_free = all(self.term(s) != self.term(span) and (s[2] <= span[1] or span[2] <= s[1]) for s in found)
            found += [span] if is_free and guide.can_use(label, span[0]) else []
        return found

    def _values(self, failure: Failure, gap: Gap, part: Node, term: str) -> Iterator[NewValue]:
        style, said = self._style, failure.tokens[gap.first : gap.last]
        is_short = len(style.grammar.matching.leaves(said)) <= _LONGEST_VALUE or failure.demands.knows_slots
        known = (span[1:] for span in failure.spans if span[0] not in self._wildcards)
        cuts_a_name = any(start < edge < end for start, end in known for edge in (gap.first, gap.last))
        categories = [name for name in self._slots_below(part) if term == self.term((name, 0, 0))]
        for category in dict.fromkeys(categories if style.guide.infers_slots else categories[:1]):
            if not is_short or category in self._wildcards or (cuts_a_name and not failure.is_given(category)):
                continue
            rules = style.guide.values_for(category, failure.words[gap.first : gap.last], failure.parse.sentence)
            is_new = failure.demands.knows_slots or any(token not in style.rarity for token in said)
            # A name has a word of its own.
            yield from (NewValue(gap, category, rule) for rule in rules if rule or is_new)
            if any(rule and not rule.line for rule in rules):
                return  # each fixed value is a rival, but a new value would be the same in any further list

    def _slots_below(self, node: Node) -> Iterator[str]:
        if node.category in self._style.slots:
            yield str(node.category)
        elif self._style.slots_in(node):
            for inner in self._style.inside(node):
                yield from self._slots_below(inner)

    def _measured(self, failure: Failure, meaning: Meaning) -> Meaning:
        style, alignment, value = self._style, meaning.alignment, meaning.value
        assert alignment
        runs = [(gap.first, gap.last) for gap in alignment.gaps if not (value and gap is value.gap)]
        runs += (wild := [span[1:] for span in alignment.slots if span in failure.guesses])
        words = [at for at, is_spacing in enumerate(failure.is_spacing) if not is_spacing]
        in_slots = {at for span in meaning.slots if span not in failure.guesses for at in range(*span[1:])}
        unmatched = [at for at in words if at not in in_slots and any(a <= at < b for a, b in runs)]
        in_value = [at for at in words if value and value.gap.first <= at < value.gap.last]
        own, rarity = style.vocabulary[meaning.intent], style.rarity
        stray = [failure.terms[at] for at in unmatched if not any(a <= at < b for a, b in wild)]
        matched = {failure.terms[at] for at in words if at not in unmatched and at not in in_value}
        lost = [(gap, part) for gap in alignment.gaps if not (value and gap is value.gap) for part in gap.lost]
        signals = {
            "matched": sum(rarity.get(term, 1.0) for term in matched),
            "gaps": len(alignment.gaps) + len(wild),
            "reordered": alignment.is_reordered,
            "unknown_words": sum(term not in rarity for term in stray) + len(unmatched) - len(stray),
            "others_words": sum(rarity[term] for term in stray if term in rarity and term not in own),
            "unused_values": len(style.slot_terms.intersection(stray).difference(() if style.guide.slots else own)),
            "lost_telling": sum(self._telling(meaning.intent, part) for _, part in lost),
            "lost_contrast": sum(style.is_contrast(meaning.label, part) for _, part in lost),
            "opposite": sum(
                style.is_opposite(meaning.label, gap.lost, failure.terms[gap.first : gap.last])
                for gap in alignment.gaps
            ),
            "lost_parts": sum(bool(style.needed(part)) for _, part in lost),
            "like_lost": sum(
                self._likeness(failure, gap, meaning.label)
                for gap in alignment.gaps
                if not (value and gap is value.gap)
            ),
        }
        replaced = (gap for gap in alignment.gaps if gap.lost and not (value and gap is value.gap))
        signals["unlike_lost"] = sum(in_meaning(style, failure.tokens[g.first : g.last], g.lost) == 0 for g in replaced)
        signals["loose_wildcard"] = is_loose(failure, alignment)
        if value:
            others = [style.nodes.of(value.rule.rhs)] if value.rule and value.rule.line else []
            signals["new_value"] = 1 + bool(others)
            signals["others_words"] += sum(rarity.get(failure.terms[at], 0.0) for at in in_value if not others)
            said = [failure.tokens[at] for at in in_value]
            signals["like_lost"] += (alike := max(likeness(style, said, others), in_meaning(style, said, others) or 0))
            meaning.is_guess = bool(others) and alike < _ALIKE and not failure.is_given(value.category)
            signals["unknown_words"] += len(in_value) - 1
        return replace(meaning, signals=signals)

    def _likeness(self, failure: Failure, gap: Gap, label: str) -> float:
        lost, said = gap.lost, failure.terms[gap.first : gap.last]
        if not (lost and said) or self._style.is_opposite(label, lost, said):
            return 0.0
        return likeness(self._style, failure.tokens[gap.first : gap.last], lost)

    def _telling_words(self, intent: str, node: Node) -> float:
        """Measure how far a part's words tell an intent from the others: few others have them, and it needs them."""
        style = self._style
        if node.is_optional or node.category in style.slots:
            return 0.0
        if isinstance(node.part, Word):
            is_word = not style.grammar.matching.is_spacing(node.part)
            return is_word * style.rarity.get(node.part.text, 0) * style.vocabulary[intent].get(node.part.text, 0)
        if node.category:  # its terms are known without going round any recursion
            shares = style.vocabulary[intent]
            return max((style.rarity[term] * shares[term] for term in style.terms(node) if term in shares), default=0)
        inner = [self._telling(intent, child) for child in node.children]
        return max(inner, default=0) if node.kind is Kind.GROUP else sum(inner)


def is_loose(failure: Failure, alignment: Alignment) -> bool:
    """Whether a template lacks a part altogether, while a wildcard beside it may have taken the words for it."""
    edges = {edge for span in alignment.slots if span in failure.guesses for edge in span[1:]}
    return any(gap.first == gap.last and gap.first in edges for gap in alignment.gaps)
