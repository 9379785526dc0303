"""What assistants ask of a repair: the intent's own slots, words that can be spoken, and text that reads back."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property

from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import ANY_WORD, Rule, Word, renamed
from workbench.grammar.sentences import Sentence
from workbench.notations.assistants.editing import LineEditor
from workbench.notations.assistants.matching import PUNCTUATION
from workbench.notations.assistants.templates import Templates
from workbench.notations.portable import Unwritable, normal_form
from workbench.notations.repairs import Demands, Drafted, Facts, RepairGuide


class LineGuide(RepairGuide):
    is_strict = True

    def __init__(self, grammar: Grammar, templates: Templates) -> None:
        self._grammar, self._templates, self._editor = grammar, templates, LineEditor(templates)
        self._reach, self._daughters = cache(self._categories_below), cache(self._daughters_of)
        self.has_patterns = templates.has_patterns
        self.slots = self._outermost_slots()

    def _outermost_slots(self) -> dict[str, None]:
        """Find the slots that templates fill. Where one only wraps a wildcard, that wildcard counts instead."""
        slots, reached = dict[str, None](), [self._grammar.start]
        for category in reached:
            inner = self._innermost(category)
            if self._templates.slot_name(category) and (inner == category or not self._is_wild(inner)):
                slots[category] = None
            else:
                reached += sorted(self._daughters(category).difference(reached))
        return slots

    def _daughters_of(self, category: str) -> set[str]:
        return {name for rule in self._grammar.rules_for(category) for name in rule.categories[1:]}

    def _categories_below(self, category: str) -> set[str]:
        """Return a category with all that it leads to."""
        reached, pending = {category}, [category]
        while pending:
            pending += (new := self._daughters(pending.pop()) - reached)
            reached |= new
        return reached

    def _wrapped(self, category: str) -> str | None:
        """Return the category that is all there is to another."""
        match self._grammar.rules_for(category):
            case [Rule(rhs=[str() as only])]:
                return only
        return None

    def _innermost(self, category: str) -> str:
        seen = set[str]()
        while category not in seen and (inner := self._wrapped(category)):
            seen.add(category)
            category = inner
        return category

    def _is_wild(self, category: str) -> bool:
        return any(ANY_WORD in rule.symbols() for rule in self._grammar.rules_for(category))

    def language(self) -> str:
        return self._templates.matching.language

    def slot_name(self, category: str) -> str:
        return self._templates.slot_name(category) or category

    def holds_slots(self, category: str) -> bool:
        return category not in self.slots and not self._reach(category).isdisjoint(self.slots)

    def can_use(self, lhs: str, category: str) -> bool:
        """No program here takes recursion, and an application expects only the slots that its intent has."""
        if lhs in self._reach(category) or category in self._templates.intents or category in self._within_slots:
            return False
        filled = self._reach(category).intersection(self.slots)
        return filled <= self._reach(lhs) or not self._grammar.rules_for(lhs)

    @cached_property
    def _within_slots(self) -> set[str]:
        """The categories that only slots use. Their words would be lost to the application anywhere else."""
        inner = set[str]().union(*(self._reach(slot) - {slot} for slot in self.slots))
        outer = (name for name in self._grammar.categories if name not in inner and name not in self.slots)
        return inner.difference(self.slots, *map(self._daughters, outer))

    def demands(self, facts: Facts) -> Demands:
        demands = Demands(facts.goals)
        if word := next((token for token in facts.tokens if self._is_unspoken(token)), None):
            demands.obstacle = f"the punctuation of “{word}” counts as part of the word. Speech has none, so drop it"
        for goal in (goal for goal in facts.goals if goal not in {self._grammar.start, *self._templates.intents}):
            if cause := self._templates.objection_to_intent(goal):
                demands.goals, demands.obstacle = (), f"{goal} cannot name an intent here: {cause}"
        return demands

    def _is_unspoken(self, word: str) -> bool:
        return word != word.strip(PUNCTUATION) and word not in self._grammar.words

    def values_for(self, category: str, words: Sequence[Word], sentence: Sentence) -> Sequence[Rule | None]:
        """New words join the list that a slot draws on, unless that has only numbers or other lists."""
        rules = self._grammar.rules_for(inner := self._innermost(category))
        has_words = any(type(symbol) is Word for rule in rules for symbol in rule.symbols())
        return [Rule(inner, tuple(words))] if has_words or not rules else []

    def drafted(self, edits: Sequence[Edit], sentence: Sentence, label: str) -> Drafted | None:
        drafts = [self._draft(edit) for edit in edits]
        if len(done := tuple(filter(None, drafts))) < len(drafts):
            return None
        cautions = (self._templates.caution(edit.rule) for edit in done if not edit.old)
        return Drafted(done, done, "; ".join(dict.fromkeys(filter(None, cautions))))

    def _draft(self, edit: Edit) -> Edit | None:
        """Return an edit with its text. It stays an addition even where it is written as an alternative."""
        new = edit.rule
        if new.lhs == self._grammar.start:
            return edit if not edit.old and len(new.rhs) == 1 == len(new.categories) - 1 else None
        if any(isinstance(word, Word) and self._is_unspoken(word.text) for word in new.symbols()):
            return None
        kept = set(edit.old.categories if edit.old else ())
        names = (name if name in kept else self._as_usual(new.lhs, name) for name in new.categories[1:])
        new = Rule(new.lhs, normal_form(renamed(new.rhs, names)))
        try:
            written = self._editor.written(replace(edit, new=new))[1].rule
        except Unwritable:
            return None
        return replace(edit, new=replace(new, origin=written.origin))

    def _as_usual(self, lhs: str, category: str) -> str:
        """Return the rule or tag through which a category's templates use another."""
        for _ in range(len(self._reach(lhs))):  # and no more, should the wrappers form a cycle
            wrapper = min((name for name in self._reach(lhs) - {lhs} if self._wrapped(name) == category), default=None)
            if wrapper is None or category in self._daughters(lhs):
                break
            category = wrapper
        return category

    def is_written(self, rule: Rule) -> bool:
        return rule.lhs != self._grammar.start

    def can_narrow(self, rule: Rule) -> bool:
        return not rule.is_fixed

    def narrowed(self, edits: Sequence[Edit]) -> Drafted | None:
        applied = [self._editor.apply(edit) for edit in edits]
        drafts = tuple(replace(e, new=done[1].new) for e, done in zip(edits, applied, strict=True) if done)
        return Drafted(drafts, drafts) if len(drafts) == len(edits) else None
