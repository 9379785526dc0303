"""What assistants ask of a repair: the intent's own slots, words that can be spoken, and text that reads back."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.patterns import Side
from workbench.grammar.rules import ANY_WORD, Rule, Word, renamed, shown_name
from workbench.grammar.sentences import Sentence
from workbench.notations.assistants.editing import LineEditor
from workbench.notations.assistants.matching import PUNCTUATION, Number, last_words
from workbench.notations.assistants.templates import Templates
from workbench.notations.portable import Unwritable, normal_form
from workbench.notations.repairs import Demands, Drafted, Facts, RepairGuide, Span

_SPELT = range(1001)  # the numbers whose words are told from other words


class LineGuide(RepairGuide):
    is_strict = infers_slots = True

    def __init__(self, grammar: Grammar, templates: Templates) -> None:
        self._grammar, self._templates, self._editor = grammar, templates, LineEditor(templates)
        self._reach, self._daughters = cache(self._categories_below), cache(self._daughters_of)
        self._sides, self._ranges = cache(self._sides_of), cache(self._ranges_below)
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
        demands.given = set(filter(partial(self._is_listed, facts.tokens), facts.spans))
        demands.ruled_out = self._halves_of_values(facts)
        if objection := self._objection_to_label(facts):
            demands.goals = ()
        demands.obstacle = objection or self._unspoken_word(facts) or self._number_beyond(facts)
        return demands

    def _objection_to_label(self, facts: Facts) -> str:
        new = (goal for goal in facts.goals if goal != self._grammar.start and goal not in self._templates.intents)
        causes = ((goal, self._templates.objection_to_intent(goal)) for goal in new)
        return next((f"{shown_name(goal)} cannot name an intent here: {cause}" for goal, cause in causes if cause), "")

    def _unspoken_word(self, facts: Facts) -> str:
        word = next(filter(self._is_unspoken, facts.tokens), "")
        return word and f"the punctuation of “{word}” counts as part of the word. Speech has none, so drop it"

    def _number_beyond(self, facts: Facts) -> str:
        ranges = [each for goal in facts.goals if goal in self._templates.intents for each in self._ranges(goal)]
        in_slots = {at for name, start, end in facts.spans if self._ranges(name) for at in range(start, end)}
        left = (token for at, token in enumerate(facts.tokens) if at not in in_slots)
        word = next((token for token in left if self._is_beyond(ranges, token)), "")
        return word and f"“{word}” is beyond {' and '.join(each.text for each in ranges)}. Widen the range"

    def _is_listed(self, tokens: Sequence[str], span: Span) -> bool:
        """Whether some tokens are one of a slot's own values, or one of the examples of a wildcard."""
        return tuple(map(Word, tokens[span[1] : span[2]])) in self._sides(span[0])

    def _sides_of(self, category: str) -> set[Side]:
        return {rule.rhs for rule in self._grammar.rules_for(category)}

    def _halves_of_values(self, facts: Facts) -> set[Span]:
        """Find two values side by side that only one slot could take, as in "medium low". They are one new value."""
        reached = set[str]().union(*map(self._reach, facts.goals))
        spans = {span for span in facts.spans if span[0] in reached and not self._is_wild(span[0])}
        takers = Counter(stretch for _, stretch in {(self.slot_name(span[0]), span[1:]) for span in spans})
        spans = {span for span in spans if takers[span[1:]] == 1}
        pairs = ((one, other) for one in spans for other in spans if one[0] == other[0] and one[2] == other[1])
        return {span for pair in pairs if not self._is_repeated(pair[0][0]) for span in pair}

    def _is_repeated(self, slot: str) -> bool:
        """Whether some template can fill a slot twice."""
        rules = (rule for rule in self._grammar.phrasal_rules if rule.lhs != self._grammar.start)
        return any(sum(slot in self._reach(name) for name in rule.categories[1:]) > 1 for rule in rules)

    def _ranges_below(self, category: str) -> list[Number]:
        rules = (rule for name in sorted(self._reach(category)) for rule in self._grammar.rules_for(name))
        return [rule.rhs[0] for rule in rules if rule.is_fixed and isinstance(rule.rhs[0], Number)]

    def _is_beyond(self, ranges: Sequence[Number], word: str) -> bool:
        """Whether a word belongs to a number that none of some ranges has. As a plain word it would fill no slot."""
        if not ranges or word in self._grammar.words:
            return False
        if word.isdecimal():
            return not any(each.has(word) for each in ranges)
        is_number = word in last_words(replace(ranges[0], text="", whole=_SPELT))
        return is_number and not any(word in last_words(each) for each in ranges)

    def _is_unspoken(self, word: str) -> bool:
        return word != word.strip(PUNCTUATION) and word not in self._grammar.words

    def values_for(self, category: str, words: Sequence[Word], sentence: Sentence) -> Sequence[Rule | None]:
        """New words join the list that a slot draws on, unless that has only numbers or other lists.

        Where the slot has a fixed value, they are another way to say the words that it has.
        """
        if self._templates.fixed_value(category) and self._innermost(category) == category:
            return self._grammar.rules_for(category)[:1]
        rules = self._grammar.rules_for(inner := self._innermost(category))
        has_words = any(type(symbol) is Word for rule in rules for symbol in rule.symbols())
        return [Rule(inner, tuple(words))] if has_words or not rules else []

    def drafted(self, edits: Sequence[Edit], sentence: Sentence, label: str) -> Drafted | None:
        drafts = [self._draft(edit) for edit in edits]
        if len(done := tuple(filter(None, drafts))) < len(drafts):
            return None
        if any(self._writes_a_number(edit, label) for edit in done):
            return None
        cautions = [self._templates.caution(edit.rule) for edit in done if not edit.old]
        if values := dict.fromkeys(value for edit in done for value in self._fixed_values(edit, label)):
            cautions.append(f"⚠ the application gets {' or '.join(values)}, whatever the new words mean")
        return Drafted(done, done, "; ".join(dict.fromkeys(filter(None, cautions))))

    def _writes_a_number(self, edit: Edit, label: str) -> bool:
        """Whether an edit puts a number that the intent's ranges lack outside the slots."""
        if edit.rule.lhs in self.slots or edit.rule.lhs in self._within_slots:
            return False
        return any(isinstance(w, Word) and self._is_beyond(self._ranges(label), w.text) for w in edit.rule.symbols())

    def _fixed_values(self, edit: Edit, label: str) -> list[str]:
        """List the slots, each with its value, that the application gets whatever words an edit writes."""
        above = (name for name in sorted(self._reach(label)) if edit.rule.lhs in self._reach(name))
        return [*filter(None, map(self._templates.fixed_value, above)), *self._templates.silent_values(edit.rule)]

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
