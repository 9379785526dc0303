"""The ways to close one gap by widening the grammar, and the signals of what they write."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbench.acquisition.propose.edits.alignment import Failure, Gap
from workbench.acquisition.propose.edits.changes import Change, made_optional
from workbench.acquisition.propose.edits.likeness import LIKE, are_synonyms, in_meaning, shared_stem
from workbench.acquisition.propose.edits.meanings import Meaning, NewValue
from workbench.acquisition.propose.edits.nodes import Kind, Node, elements_of
from workbench.acquisition.propose.edits.pairs import WordPairs
from workbench.acquisition.propose.edits.phrasing import Phrase, Phraser
from workbench.acquisition.propose.edits.style import Style
from workbench.acquisition.propose.edits.weights import Signals, added
from workbench.grammar.rules import Rule, Word, shown_name

_LONGEST_CHOICE = 5  # parts, old and new together. Longer runs are hard to read as alternatives
_LONGEST_SKIPPED = 4  # words
_DEEPEST = 4  # categories within each other. An inner one gets only words that are like its own
_COMMON = 4  # rules that have a word
_COMPARED = 6  # words of a group


class Step(NamedTuple):
    change: Change
    signals: Signals


class GapCloser:
    """Finds the steps for the gaps of one sentence under one meaning."""

    def __init__(self, style: Style, pairs: WordPairs, failure: Failure, meaning: Meaning, phraser: Phraser) -> None:
        self._style, self._pairs, self._failure, self._meaning, self._phraser = style, pairs, failure, meaning, phraser
        self._values = {word for word, term in zip(failure.words, failure.terms, strict=True) if term != word.text}

    def steps(self, gap: Gap) -> Iterator[Step]:
        """Yield the steps after which the grammar matches all that it did, and the gap's tokens too."""
        style, value = self._style, self._meaning.value
        if value and gap == value.gap:
            yield from self._value(value)
        elif style.guide.slots and any(style.needed(part) - {""} for part in gap.lost):
            yield from self._wider_slot(gap)  # any other step would leave the sentence without a value
        elif gap.first == gap.last:
            yield from self._made_optional(gap)
        else:
            yield from self._in_line(gap)
            yield from self._in_categories(gap)
            yield from self._skipped(gap)

    def written(self, phrase: Phrase) -> Signals:
        """Measure the length of what an edit writes."""
        is_spacing = self._style.grammar.matching.is_spacing
        words = [part.part for part in phrase if isinstance(part.part, Word)]
        return {
            "words": sum(not is_spacing(word) for word in words),
            "other_parts": len(phrase) - len(words),
            "slot_words": sum(word in self._values for word in words),
        }

    def joints(self, parts: Sequence[Node | None], start: int, stop: int) -> Signals:
        """Measure how a run of a sequence fits in: by the pairs of parts that are usual, and of words that are new."""
        seen = itertools.starmap(self._style.is_seen, itertools.pairwise(parts[max(start - 1, 0) : stop + 1]))
        return {"seen_neighbours": sum(seen), "new_pairs": self._pairs.unattested(parts, start, stop)}

    def lost(self, parts: Sequence[Node]) -> Signals:
        return {"lost_parts": sum(bool(self._style.needed(part)) for part in parts)}

    def _compared(self, old: Sequence[Node], gap: Gap, phrase: Phrase) -> Signals:
        """Compare a phrase for a gap's tokens with the parts that it would be an alternative to."""
        style, said = self._style, self._failure.tokens[gap.first : gap.last]
        olds, news = style.words_of(old), sorted(style.words_of(phrase))[:_COMPARED]
        return {
            "shared_stem": shared_stem(news, olds),
            "unrelated": in_meaning(style, said, old) == 0,
            "synonym": are_synonyms(style, said, old) * (not self._is_opposite(old, gap)),
        }

    def _is_opposite(self, old: Sequence[Node], gap: Gap) -> bool:
        return self._style.is_opposite(self._meaning.label, old, self._failure.terms[gap.first : gap.last])

    def _borrows_from_rival(self, old: Sequence[Node], new: Sequence[Node]) -> bool:
        """Whether needed words would be joined by a whole group that only other intents with the same slots need.

        That is what tells those apart: one sentence with "take" is no reason to remove items by (take|put|write).
        """
        style, intent = self._style, self._meaning.intent
        slots = {style.slot_term(name) for name, _, _ in self._meaning.slots}
        if not slots or new[1:] or isinstance(new[0].part, Word) or all(part.is_optional for part in old):
            return False
        users = [line for line, _, _ in style.places.get(new[0], ()) if line.rule.lhs in style.labels]
        if any(shown_name(line.rule.lhs) == intent for line in users):
            return False
        is_foreign = not style.words_of(new) - set(self._failure.tokens) <= style.vocabulary[intent].keys()
        return is_foreign and any(style.needed(line.side) - {""} == slots for line in users)

    def _has_moved(self, gap: Gap, new: Sequence[Node]) -> bool:
        """Whether a word that marks its intent has a place in the template already.

        It is then no other way to say what stands here: "the light color" does not ask for (here|color).
        """
        style, word = self._style, new[0].part
        if new[1:] or not isinstance(word, Word):
            return False
        return style.guide.is_strict and word in gap.line.side.symbols and style.is_rare(word.text)

    def _step(self, gap: Gap, kind: str, run: tuple[int, int], new: Phrase, signals: Signals) -> Step:
        """Make a step, with the signals of how its new parts join their neighbours."""
        line, (start, stop) = gap.line, run
        old, edge = line.side.at(gap.path).children, [None] * (line.rule.lhs in self._style.labels and not gap.path)
        parts, at = [*edge, *old[:start], *new, *old[stop:], *edge], start + len(edge)
        return Step(
            Change(line, kind, gap.path, start, stop, new), added(signals, self.joints(parts, at, at + len(new)))
        )

    def _made_optional(self, gap: Gap) -> Iterator[Step]:
        style, run = self._style, gap.run
        parts = gap.line.side.at(gap.path).children
        is_all = not gap.path and len(gap.lost) == sum(not part.is_optional for part in parts)
        # Where an assistant acts on one match, the word that tells two meanings apart has to stay.
        is_telling = any(style.is_contrast(self._meaning.label, part) for part in gap.lost)
        if run and style.has_patterns and not is_all and not (is_telling and style.guide.is_strict):
            yield self._step(gap, "optional", run, (), self.lost(gap.lost) | {"optional": 1})

    def _wider_slot(self, gap: Gap) -> Iterator[Step]:
        if gap.run and not gap.lost[1:] and gap.first < gap.last and self._style.is_label(gap.line.rule.lhs):
            for phrase in self._phraser.phrases(gap.line.rule.lhs, gap.first, gap.last):
                yield from self._alternative(gap, gap.run, phrase)

    def _in_line(self, gap: Gap) -> Iterator[Step]:
        style, category = self._style, gap.line.rule.lhs
        for phrase in self._phraser.phrases(category, gap.first, gap.last) if style.has_patterns else ():
            for run in [gap.run] if gap.run else [(at, at + 1) for at in range(gap.start, gap.stop)]:
                yield from self._alternative(gap, run, phrase)
            if not gap.run:
                yield from self._insertions(gap, phrase)
                yield from self._repetitions(gap, phrase)

    def _alternative(self, gap: Gap, run: tuple[int, int], phrase: Phrase) -> Iterator[Step]:
        """Yield the phrase as an alternative to some parts, or in their place if it matches all that they do."""
        style, parts = self._style, gap.line.side.at(gap.path).children[slice(*run)]
        old, new = ((each[0].body,) if len(each) == 1 else tuple(each) for each in (parts, phrase))
        if new[0] is old[0] or new[-1] is old[-1]:
            return
        if style.guide.is_strict and (self._is_opposite(old, gap) or self._borrows_from_rival(old, new)):
            return
        has_slots = bool(style.guide.slots) and any(map(style.slots_in, (*old, *new)))
        if len(new) == 1 and not isinstance(new[0].part, Word) and style.includes(new[0], old):
            yield self._step(gap, "generalisation", run, new, self.written(new) | {"generalisation": 1})
        elif len(old) + len(new) <= _LONGEST_CHOICE and not has_slots:
            signals = self.written(new) | self.lost(old) | self._compared(old, gap, new)
            signals["in_group"] = old[0].kind is Kind.GROUP and not old[1:]
            # That a sentence skips an optional category is no sign that its words are of that kind.
            is_open = gap.lost or not (old[0].category and style.takes_words)
            if (is_open and not self._has_moved(gap, new)) or _likeness(signals) >= LIKE:
                yield self._step(gap, "alternative", run, new, signals)

    def _insertions(self, gap: Gap, phrase: Phrase) -> Iterator[Step]:
        style, line = self._style, gap.line
        node = style.nodes.of(made_optional(elements_of(phrase)))
        slots = style.slots_in(node) if style.guide.slots else frozenset()
        if slots and not (style.is_label(line.rule.lhs) and slots.isdisjoint(style.slots_in(line.side))):
            return
        if any(part.body is node.body for part in line.side.at(gap.path).children):
            return  # a part that has moved gets a copy or a free order, and no second place
        signals = self.written(phrase) | {"insertion": 1, "beside_unused_option": gap.stop > gap.start}
        for at in dict.fromkeys([gap.start, gap.stop]):
            change, own = self._step(gap, "insertion", (at, at), (node,), signals)
            yield Step(change._replace(parts=phrase if phrase[1:] else (phrase[0].body,)), own)

    def _repetitions(self, gap: Gap, phrase: Phrase) -> Iterator[Step]:
        parts, bodies = gap.line.side.at(gap.path).children, {part.body for part in phrase}
        for at in range(max(gap.start - 1, 0), min(gap.stop + 1, len(parts))):
            if bodies == {parts[at].body} and not self._style.guide.is_strict:
                signals: Signals = {"first_loop": not self._style.has_loops}
                yield Step(Change(gap.line, "repetition", gap.path, at, at + 1), signals)

    def _in_categories(self, gap: Gap) -> Iterator[Step]:
        """Yield the gap's tokens as something more for a category that faces it."""
        for part in (gap.lost or gap.parts) if len(gap.lost) <= 1 else ():
            for name, depth in self._categories_in(part.body, 0):
                for change, signals in self._in_category(name, gap):
                    # A common category gets only words: like its own, or where the sentence needs it.
                    is_plain = all(isinstance(each.part, Word) for each in change.parts or change.line.side.children)
                    is_rare, is_like = self._style.users[name] < _COMMON, _likeness(signals) >= LIKE
                    if (is_plain or is_rare) and (is_like or (not depth and (gap.lost or is_rare))):
                        yield Step(change, signals)

    def _categories_in(self, node: Node, depth: int) -> Iterator[tuple[str, int]]:
        """Yield the categories that can be all of a node, each with how deep it lies."""
        style = self._style
        if node.category in style.labels or (style.guide.slots and style.slots_in(node)) or depth > _DEEPEST:
            return
        if node.category:
            yield node.category, depth
        for inner in style.inside(node) if node.category not in style.lists else ():
            needed = [part for part in inner.children if not part.is_optional] or inner.children
            if inner.kind is Kind.SEQUENCE and len(needed) == 1 and inner.categories:
                yield from self._categories_in(needed[0].body, depth + 1)

    def _in_category(self, name: str, gap: Gap) -> Iterator[Step]:
        style, lines = self._style, self._style.lines[name]
        if len(lines) == 1 and (lines[0].rule.is_pattern or style.guide.is_strict):
            inner = Gap(lines[0], (), 0, len(lines[0].side.children), gap.first, gap.last)
            yield from (step for step in self._in_line(inner) if step.change.kind in ("alternative", "generalisation"))
            return
        is_list, span = name in style.lists and lines, (gap.first, gap.last)
        for phrase in self._phraser.literally(*span) if is_list else self._phraser.phrases(name, *span):
            phrase = phrase if phrase[1:] else (phrase[0].body,)
            # The templates' own words are no value of a slot.
            if name not in style.slots or not all(style.users[symbol] for part in phrase for symbol in part.symbols):
                signals = self.written(phrase) | self._compared([style.nodes.of(name)], gap, phrase)
                change = Change(style.proposed(Rule(name, elements_of(phrase))), "add")
                yield Step(change, signals | {"in_group": 1, "undefined": not lines})

    def _value(self, value: NewValue) -> Iterator[Step]:
        if value.rule is None:
            return
        line = next((line for line in self._style.lines[value.category] if line.rule is value.rule), None)
        for phrase in self._phraser.literally(value.gap.first, value.gap.last):
            joins = line and Change(line, "alternative", (), 0, len(line.side.children), phrase)
            signals = self.written(phrase) | {"in_group": 1, "slot_words": 0, "guessed_value": self._meaning.is_guess}
            yield Step(joins or Change(self._style.proposed(value.rule), "add"), signals)

    def _skipped(self, gap: Gap) -> Iterator[Step]:
        """Yield the gap's words as ones to be dropped from every sentence, if they say little."""
        style, failure = self._style, self._failure
        if gap.lost or not style.guide.skip_category:
            return
        words = style.grammar.matching.leaves(failure.tokens[gap.first : gap.last])
        has_digit = any(map(str.isdigit, "".join(words)))
        has_value = has_digit or not self._values.isdisjoint(failure.words[gap.first : gap.last])
        is_new = any(word not in style.rarity for word in words)  # the templates' own words mean something
        is_inside = gap.first > 0 and gap.last < len(failure.tokens)
        is_free = all(word in style.optional_words for word in words) and not is_inside
        if len(words) <= _LONGEST_SKIPPED and (is_new or is_free) and not has_value:
            line = style.proposed(Rule(style.guide.skip_category, tuple(map(Word, words))))
            yield Step(Change(line, "add"), {"skip_words": 1, "words": len(words), "skipped_inside": is_inside})


def _likeness(signals: Signals) -> float:
    return max(signals.get("shared_stem", 0), signals.get("synonym", 0))
