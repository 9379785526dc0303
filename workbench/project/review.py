"""What the user has said about hypotheses and sentences."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeVar

from workbench.acquisition.identity import Key, Rejections
from workbench.grammar.brackets import Bracket, brackets_of, tree_of
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree

T = TypeVar("T")
Mark = Literal["bad", "ignored"]
Slots = tuple[tuple[str, object], ...]


@dataclass(frozen=True, init=False)
class Decision:
    """A hypothesis that was accepted or rejected. `hypothesis` is its first rule, and `edits` what accepting it did.

    `proposed` has its edits as they were listed, unless it was a bare rule, or accepting did just those.
    A rule among the `edits`, or among the `rules`, stands for adding it.
    """

    accepted: bool
    hypothesis: Rule
    edits: tuple[Edit, ...] = ()
    proposed: tuple[Edit, ...] = ()

    def __init__(
        self,
        accepted: bool,
        hypothesis: Rule,
        edits: Iterable[Edit | Rule] = (),
        proposed: tuple[Edit, ...] = (),
        *,
        rules: Iterable[Rule] = (),
    ) -> None:
        own = tuple(Edit.add(each) if isinstance(each, Rule) else each for each in (*edits, *rules))
        vars(self).update(accepted=accepted, hypothesis=hypothesis, edits=own, proposed=proposed)

    @property
    def key(self) -> Key:
        """What names the hypothesis in a list."""
        return frozenset(self.proposed or self.edits) or self.hypothesis

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The rules that accepting it wrote."""
        return tuple(edit.new for edit in self.edits if edit.new)


@dataclass(frozen=True)
class Annotations:
    """Marks, labels and picked trees on sentences, each by its `sentence_key`.

    `added` has the tokens of sentences that need not be in any corpus. Those that are `kept` were added for their
    own sake. The others go when their mark or label does.
    A sentence has a label or a tree, not both.
    """

    marks: Mapping[str, Mark] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    added: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    trees: Mapping[str, tuple[Bracket, ...]] = field(default_factory=dict)
    kept: frozenset[str] = field(default=frozenset(), compare=False)
    slots: Mapping[str, Slots] = field(default_factory=dict)  # some of those that a labelled sentence must get
    brackets: Mapping[str, tuple[Bracket, ...]] = field(default_factory=dict)  # phrases, and spans that are none

    def __bool__(self) -> bool:
        return bool(self.marks or self.labels or self.trees or self.added or self.brackets)

    def with_mark(self, tokens: Sequence[str], mark: Mark | None) -> "Annotations":
        """Set a sentence's mark, or take it off."""
        return replace(self, marks=_set(self.marks, sentence_key(tokens), mark)).tidied()

    def tidied(self) -> "Annotations":
        """Drop the added sentences that are not kept, and have neither a mark nor a label nor a tree."""
        kept = {*self.marks, *self.labels, *self.trees, *self.brackets, *self.kept}
        slots = {key: each for key, each in self.slots.items() if key in self.labels}
        return replace(self, added={k: each for k, each in self.added.items() if k in kept}, slots=slots)

    def with_sentences(self, sentences: Iterable[Sequence[str]]) -> "Annotations":
        """Add sentences that should parse."""
        new = {sentence_key(tokens): tuple(tokens) for tokens in sentences}
        marks = {key: mark for key, mark in self.marks.items() if key not in new}
        return replace(self, marks=marks, added={**self.added, **new}, kept=self.kept.union(new))

    def with_labelled_sentence(self, tokens: Sequence[str], label: str, slots: Slots | None = None) -> "Annotations":
        """Without `slots`, it keeps any that it has under this label."""
        key, labelled = sentence_key(tokens), self.with_label(tokens, label)
        own = labelled.slots if slots is None else _set(labelled.slots, key, slots)
        return replace(labelled, added={**self.added, key: tuple(tokens)}, slots=own)

    def with_answer(self, sentences: Iterable[Sequence[str]], label: str | None) -> "Annotations":
        """Give sentences a label, or else have them ignored, in place of what was said of them."""
        keys = dict.fromkeys(map(sentence_key, sentences))

        def rest(values: Mapping[str, T]) -> dict[str, T]:
            return {key: each for key, each in values.items() if key not in keys}

        ignored: dict[str, Mark] = dict.fromkeys(() if label else keys, "ignored")
        labels = rest(self.labels) | (dict.fromkeys(keys, label) if label else {})
        slots = {key: each for key, each in self.slots.items() if labels.get(key) == self.labels[key]}
        return replace(self, marks=rest(self.marks) | ignored, labels=labels, trees=rest(self.trees), slots=slots)

    def without(self, tokens: Sequence[str]) -> "Annotations":
        """Forget all about a sentence."""
        released = replace(self.with_brackets(tokens, ()), kept=self.kept - {sentence_key(tokens)})
        return released.with_tree(tokens, None).with_label(tokens, None).with_mark(tokens, None)

    def with_bad_sentence(self, tokens: Sequence[str]) -> "Annotations":
        return replace(self.with_mark(tokens, "bad"), added={**self.added, sentence_key(tokens): tuple(tokens)})

    def with_label(self, tokens: Sequence[str], label: str | None) -> "Annotations":
        key = sentence_key(tokens)
        trees = _set(self.trees, key, None) if label else self.trees
        slots = self.slots if label == self.labels.get(key) else _set(self.slots, key, None)
        return replace(self, labels=_set(self.labels, key, label), trees=trees, slots=slots).tidied()

    def with_brackets(self, tokens: Sequence[str], brackets: tuple[Bracket, ...]) -> "Annotations":
        return replace(self, brackets=_set(self.brackets, sentence_key(tokens), brackets))

    def with_tree(self, tokens: Sequence[str], tree: Tree | None) -> "Annotations":
        key, brackets = sentence_key(tokens), tuple(brackets_of(tree)) if tree else None
        if brackets is not None:
            tree_of(brackets, tokens)  # which refuses a tree over other words
        labels, slots = (
            (_set(self.labels, key, None), _set(self.slots, key, None)) if tree else (self.labels, self.slots)
        )
        return replace(self, trees=_set(self.trees, key, brackets), labels=labels, slots=slots)


def _set(values: Mapping[str, T], key: str, value: T | None) -> dict[str, T]:
    return {name: each for name, each in {**values, key: value}.items() if each}


@dataclass(frozen=True)
class Review:
    """Decisions with their notes, and annotations. A change makes a new one."""

    decisions: tuple[Decision, ...] = ()
    notes: Mapping[Rule, str] = field(default_factory=dict)  # by hypothesis
    annotations: Annotations = field(default_factory=Annotations)
    closed: Mapping[str, bool] = field(default_factory=dict)  # the categories that were set closed, or open

    @cached_property
    def rejected(self) -> Rejections:
        rejections = [decision for decision in self.decisions if not decision.accepted]
        return Rejections.of((each.key for each in rejections), (each.hypothesis for each in rejections))

    @property
    def needs_file(self) -> bool:
        """Whether it holds anything that the grammar's own text does not."""
        return bool(self.rejected or self.notes or self.annotations or self.closed)

    def in_effect(self, has_rule: Callable[[Rule], bool]) -> list[Decision | None]:
        """Return each decision with those of its edits that a grammar still shows, or None if it shows none.

        An edit also counts while a later one that built on it does.
        """
        had_rule: dict[Rule, bool] = {}  # before the edits that were passed

        def shows(edit: Edit) -> bool:
            is_there = had_rule[edit.rule] if edit.rule in had_rule else has_rule(edit.rule)
            if is_shown := is_there == (edit.new is not None):
                had_rule.update({rule: rule is edit.old for rule in (edit.new, edit.old) if rule})
            return is_shown

        result: list[Decision | None] = []
        for decision in reversed(self.decisions):
            edits = tuple(filter(shows, reversed(decision.edits)))[::-1]
            is_whole = len(edits) == len(decision.edits)
            result.append(decision if is_whole else replace(decision, edits=edits) if edits else None)
        return result[::-1]

    def with_note(self, hypothesis: Rule, note: str) -> "Review":
        return replace(self, notes={rule: text for rule, text in {**self.notes, hypothesis: note}.items() if text})

    def without_rejections(self, keys: Container[Key]) -> "Review":
        kept = tuple(each for each in self.decisions if each.accepted or each.key not in keys)
        decided = {decision.hypothesis for decision in kept}
        return replace(self, decisions=kept, notes={rule: note for rule, note in self.notes.items() if rule in decided})


def acceptance(hypothesis: Rule, proposed: Sequence[Edit], written: tuple[Edit, ...]) -> Decision:
    """Make the decision that accepts a hypothesis, whose edits may have been rebased or retyped."""
    return Decision(True, hypothesis, written, () if set(proposed) == set(written) else tuple(proposed))


def sentence_key(tokens: Iterable[str]) -> str:
    """Return a sentence's words in lower case. Marks go by it, so they survive edits to the corpus."""
    return " ".join(tokens).casefold()
