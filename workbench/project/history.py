"""Changes that can be undone."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Sentence
from workbench.notations.text import GrammarText
from workbench.project.grammar_files import texts_of, with_texts
from workbench.project.review import Decision, Review


class Splice(NamedTuple):
    """Lines replaced by others, from the line with this index on. It is all that history keeps of a text."""

    first: int
    old: tuple[str, ...]
    new: tuple[str, ...]

    def apply(self, text: str) -> str:
        if self.old == self.new:
            return text
        lines = text.split("\n")
        lines[self.first : self.first + len(self.old)] = self.new
        return "\n".join(lines)

    def inverse(self) -> "Splice":
        return Splice(self.first, self.new, self.old)


NO_SPLICE = Splice(0, (), ())


def splice_between(old_text: str, new_text: str) -> Splice:
    if old_text == new_text:
        return NO_SPLICE
    # Only the lines between the common start and the common end are split, since this runs at every change.
    shorter = min(len(old_text), len(new_text))
    start = old_text.rfind("\n", 0, _common(old_text, new_text, shorter)) + 1
    end = old_text.find("\n", len(old_text) - _common(old_text, new_text, shorter - start, at_end=True))
    cut = len(old_text) - end if end >= 0 else 0
    old_lines, new_lines = (text[start : len(text) - cut].split("\n") for text in (old_text, new_text))
    first = old_text.count("\n", 0, start)
    if old_lines[0] == new_lines[0]:  # one text ends here, or the two differ by whole lines
        return Splice(first + 1, tuple(old_lines[1:]), tuple(new_lines[1:]))
    if old_lines[-1] == new_lines[-1]:
        return Splice(first, tuple(old_lines[:-1]), tuple(new_lines[:-1]))
    return Splice(first, tuple(old_lines), tuple(new_lines))


def _common(one: str, other: str, most: int, at_end: bool = False) -> int:
    """Return the length of the common start or end, by comparing ever smaller blocks."""
    length = 0
    for size in 16384, 128, 1:
        while length + size <= most:
            block = slice(-length - size, -length or None) if at_end else slice(length, length + size)
            if one[block] != other[block]:
                break
            length += size
    return length


@dataclass(frozen=True)
class Step:
    """One change that can be undone. `splices` are by the source of their file.

    `asking` is None unless it is an accept whose tests are still to be written. Then it has their sentences.
    A step that `has_tests` holds those of all accepts before it, which want them again once it is undone.
    """

    label: str
    splices: Mapping[str, Splice]
    before: Review
    after: Review
    asking: tuple[Sentence, ...] | None = None
    has_tests: bool = False


class History:
    """The grammar's text and the review as they now stand, and the steps that led there."""

    def __init__(self, text: GrammarText, review: Review, on_new_files: Callable[[GrammarText], object]) -> None:
        self.text, self.review, self._on_new_files = text, review, on_new_files
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self._has_rule: dict[Rule, bool] = {}  # what is known of this text, since looking a rule up takes a pass

    def do(self, label: str, text: GrammarText | None = None, review: Review | None = None) -> None:
        """Change the text, the review or both, as one step."""
        text, review, old = text or self.text, review or self.review, texts_of(self.text)
        if len(text.files) > len(old):
            self._on_new_files(text)
            old = dict.fromkeys(texts_of(text), "") | old
        splices = {f.source: splice_between(old[f.source], f.text) for f in text.files if f.text != old[f.source]}
        if splices or review != self.review:
            self.done.append(Step(label, splices, self.review, review))
            self.undone.clear()
            self._go_to(text if splices else self.text, review)

    def decide(
        self,
        label: str,
        decisions: Sequence[Decision],
        text: GrammarText | None = None,
        asking: Sequence[Sentence] = (),
    ) -> None:
        """Record decisions, with the text that their edits made. They replace earlier ones that are not in effect."""
        again, kept, has_rule = {decision.hypothesis for decision in decisions}, self.review.decisions, self._has_rule
        if any(decision.hypothesis in again for decision in kept):
            effects = zip(kept, self.in_effect(), strict=True)
            kept = tuple(decision for decision, effect in effects if effect or decision.hypothesis not in again)
        self.do(label, text, replace(self.review, decisions=(*kept, *decisions)))
        for edit in (edit for decision in decisions for edit in decision.edits):
            has_rule |= {rule: rule is edit.new for rule in (edit.old, edit.new) if rule}
        self._has_rule = has_rule
        if text and text.notation.may_have_repository(text.files):
            self.done[-1] = replace(self.done[-1], asking=tuple(asking))

    @property
    def asking(self) -> list[Sentence] | None:
        """The sentences of the accepts whose tests are still to be written. None if there is no such accept."""
        steps = [step.asking for step in self.done[self._tested() :] if step.asking is not None]
        return [sentence for sentences in steps for sentence in sentences] if steps else None

    def _tested(self) -> int:
        """Return how many steps at the start have their tests."""
        return next((at for at in range(len(self.done), 0, -1) if self.done[at - 1].has_tests), 0)

    def take_tests(self, text: GrammarText, review: Review) -> None:
        """Take the text that has the tests of all accepts. If the last step was one, they become part of it."""
        last, has_rule = self.done[-1], self._has_rule
        if last.asking is not None and text is not self.text:
            self.undo()
            self.do(last.label, text, review)
            self.done[-1] = replace(self.done[-1], has_tests=True)
        else:  # a step of their own, and whoever undoes that does not want them
            self.done[self._tested() :] = [replace(step, asking=None) for step in self.done[self._tested() :]]
            if text is not self.text:
                self.do("Add the Tests", text, review)
        self._has_rule = has_rule

    def undo(self) -> None:
        if self.done:
            self.undone.append(step := self.done.pop())
            self._go_to(self._spliced({source: each.inverse() for source, each in step.splices.items()}), step.before)

    def redo(self) -> None:
        if self.undone:
            self.done.append(step := self.undone.pop())
            self._go_to(self._spliced(step.splices), step.after)

    def _spliced(self, splices: Mapping[str, Splice]) -> GrammarText:
        texts = texts_of(self.text)
        return with_texts(self.text, {source: splice.apply(texts[source]) for source, splice in splices.items()})

    def _go_to(self, text: GrammarText, review: Review) -> None:
        if text is not self.text:
            self._has_rule = {}
        self.text, self.review = text, review

    def change_files(self, text: GrammarText, new_sources: Mapping[str, str] | None = None) -> None:
        """Go on with other files, which is not a step. Steps follow files that were renamed, and forget the rest."""
        if new_sources is None:
            new_sources = {source: source for source in texts_of(text)}
            self._has_rule = {}
        for steps in self.done, self.undone:
            for index, step in enumerate(steps):
                splices = {new_sources[old]: splice for old, splice in step.splices.items() if old in new_sources}
                steps[index] = replace(step, splices=splices)
            steps[:] = [step for step in steps if step.splices or step.before != step.after]
        self.text = text

    def in_effect(self) -> list[Decision | None]:
        """Return each decision with those of its edits that the text still shows, or None if it shows none."""
        return self.review.in_effect(self._has)

    def _has(self, rule: Rule) -> bool:
        if rule not in self._has_rule:
            self._has_rule[rule] = self.text.find(rule) is not None
        return self._has_rule[rule]
