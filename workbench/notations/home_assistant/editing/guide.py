"""What Home Assistant asks of a repair: a block that fits, the test's slots, and text that reads back right."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Element, Rule, Word, shown_name
from workbench.grammar.sentences import Sentence
from workbench.notations.home_assistant.checks.repository.checkout import Checkout
from workbench.notations.home_assistant.checks.repository.limits import is_allowed
from workbench.notations.home_assistant.compiling.blocks import is_new
from workbench.notations.home_assistant.compiling.categories import SKIP_WORDS, START, owner_of
from workbench.notations.home_assistant.compiling.origin import Origin, origin_of
from workbench.notations.home_assistant.editing.demands import TestDemands
from workbench.notations.home_assistant.editing.drafting import Drafter, changes_between, spellings_in, with_alternative
from workbench.notations.home_assistant.editing.effects import Effects
from workbench.notations.home_assistant.editing.meanings import Meanings, slot_of
from workbench.notations.home_assistant.editing.narrowing import Narrower
from workbench.notations.home_assistant.editing.own_copies import as_own, fits_trigger
from workbench.notations.home_assistant.editing.sharing import Sharer
from workbench.notations.home_assistant.editing.spelling import Speller
from workbench.notations.home_assistant.loading.language import Block
from workbench.notations.home_assistant.loading.layout import BUILT_IN, FIXTURES
from workbench.notations.home_assistant.loading.lists import NAME_LISTS, Value
from workbench.notations.home_assistant.loading.tests import tests_in
from workbench.notations.home_assistant.matching.matcher import TemplateMatching
from workbench.notations.home_assistant.matching.slots import FROM_CONTEXT, agree, block_slots
from workbench.notations.home_assistant.matching.terminals import GLUE, SPACE
from workbench.notations.home_assistant.syntax.scalars import changed_text
from workbench.notations.repairs import Demands, Drafted, Facts, RepairGuide

_MOST_RIVAL_VALUES = 8  # in a longer list, nothing says which value new words stand for
_BESIDE_DEAD_WORD = re.compile(r"\(([^\s()|]+?)[?!.,:]+\|\1\)")  # (day?|day), of which the first never matches
_IN_NEW_BLOCK = "in a new block, since no other has the test's slots"
_AS_OWN = "as a sentence of your own, with the built-in command's slots and response"


class TemplateGuide(RepairGuide):
    is_strict = has_free_order = True
    skip_category = SKIP_WORDS

    def __init__(self, grammar: Grammar) -> None:
        self._grammar, self._meanings = grammar, Meanings(grammar)
        self.slots = self._meanings.slots

    def language(self) -> str:
        return self._meanings.language.code

    def own_names(self) -> list[str]:
        language = self._meanings.language
        tests = set(language.test_files)
        values = (each.scalar for each in language.lists["name"].values or () if each.is_name)
        return [each.text for each in values if each.place.source not in tests and FIXTURES not in each.place.source]

    def slot_name(self, category: str) -> str:
        return str(slot_of(category))

    def slot_names(self, label: str | None = None) -> list[str]:
        own = self._meanings.lists_in(*self._grammar.shown_categories.get(label or "", ()))
        fixed = {name for block in self._meanings.language.blocks for name in block.slots}
        names = [*sorted(set(map(self.slot_name, own))), *sorted(fixed.union(map(self.slot_name, self.slots)))]
        return [name for name in dict.fromkeys(names) if not name.startswith("@")]

    def meaning_of(self, label: str) -> Hashable:
        block = self._meanings.matching.blocks.named(label)
        return (block.intent, repr(sorted(block_slots(block).items()))) if block else label

    def local_labels(self) -> Mapping[str, Sequence[str]]:
        blocks, declared = self._meanings.matching.blocks, self._meanings.language.declared

        def is_local(block: Block) -> bool:
            combination = declared.get((block.intent, block.combination))
            return combination.has_context_area if combination else [FROM_CONTEXT] in block_slots(block).values()

        others = [(label, block) for label, block in blocks.items() if not is_local(block)]
        return {
            label: [name for name, other in others if (other.intent, other.slots) == (block.intent, block.slots)]
            for label, block in blocks.items()
            if is_local(block)
        }

    def has_own_slots(self, label: str) -> bool:
        block = self._meanings.matching.blocks.named(label)
        return bool(block and block.combination)

    def is_preferred(self, label: str) -> bool:
        return self._meanings.is_own(label)

    def can_use(self, lhs: str, category: str) -> bool:
        is_foreign = self.stands_apart(lhs) and shown_name(category) in self._only_built_in
        return not is_foreign and self._meanings.means_the_same(lhs, category)

    def stands_apart(self, lhs: str) -> bool:
        return bool(self._built_in_intents) and shown_name(owner_of(lhs)) not in self._built_in_intents

    @cached_property
    def _only_built_in(self) -> set[str]:
        names = {shown_name(rule.lhs) for rule in self._grammar.rules if rule.source == BUILT_IN}
        return {name for name in names - self._grammar.own.shown_categories.keys() if name[1:-1] not in NAME_LISTS}

    @cached_property
    def _built_in_intents(self) -> set[str]:
        return {block.intent for block in self._meanings.language.blocks if block.is_built_in}

    def holds_slots(self, category: str) -> bool:
        return category not in self.slots and bool(self._meanings.lists_in(category))

    def cut_wildcard(self) -> str | None:
        """At a template's edge a wildcard keeps them."""
        templates = (rule for label in self._meanings.matching.blocks for rule in self._grammar.rules_for(label))
        inner = (name for rule in templates for name in Rule("", rule.rhs[1:-1]).categories[1:])
        return min(map(shown_name, self._meanings.wildcards & self._meanings.lists_in(*set(inner))), default=None)

    def are_forms(self, word: str, other: str) -> bool:
        return bool(Speller(False, endings=self._meanings.language.endings).with_ending(other, word))

    def word_for(self, token: str) -> Word:
        return GLUE if token == GLUE.text else SPACE if token == SPACE.text else Word(token)

    def joins_words(self, word: Word) -> bool:
        return word == GLUE

    def tests(self) -> Sequence[Sentence]:
        documents = (each for each in self._meanings.language.documents if "tests" in each.values)
        return [sentence for document in documents for sentence in tests_in(document)]

    def changed_files(self, earlier: Grammar) -> set[str] | None:
        ours, theirs = self._meanings.matching, earlier.matching
        if not isinstance(theirs, TemplateMatching) or _setting(ours) != _setting(theirs):
            return None
        # A file whose text is unchanged keeps its document.
        return {each.place.source for each in {*ours.language.documents} ^ {*theirs.language.documents}}

    def file_of_test(self, sentence: Sentence) -> str | None:
        return self._meanings.matching.test_file(sentence.source)

    def demands(self, facts: Facts) -> Demands:
        is_test = facts.sentence.slots is not None and facts.sentence.must_fit
        return TestDemands(self._meanings, facts) if is_test else Demands(facts.goals)

    def values_for(self, category: str, words: Sequence[Word], sentence: Sentence) -> Sequence[Rule | None]:
        """A test says which value it is. Else words mean any one of a few values, or themselves where others do."""
        slot, said = self.slot_name(category), self._meanings.matching.text([word.text for word in words])
        rules = {rule: o.values[0] for rule in self._grammar.rules_for(category) if (o := origin_of(rule)) and o.values}
        if any(value.is_name for value in rules.values()) or (slot in NAME_LISTS and not rules):
            return [None]
        if (wanted := dict(sentence.slots or ()).get(slot)) is None:
            rivals = list(rules) if len(rules) <= _MOST_RIVAL_VALUES else []
            has_own = any(value.means_itself for value in rules.values())
            by_out = {repr(value.out or value.scalar.text): rule for rule, value in reversed(rules.items())}
            if not rivals and len(by_out) <= min(_MOST_RIVAL_VALUES, len(rules) / 2):  # many wordings of a few things
                rivals, has_own = list(by_out.values()), False
            return [*(self._value(category, words, rules, said) if has_own else ()), *rivals]
        return self._value(category, words, rules, wanted)

    def _value(self, category: str, words: Sequence[Word], rules: Mapping[Rule, Value], wanted: object) -> list[Rule]:
        """Return the rule that has the wanted value, or else a new one."""
        said = self._meanings.matching.text([word.text for word in words])
        outs = {rule: value.scalar.text if value.out is None else value.out for rule, value in rules.items()}
        if same := [rule for rule, out in outs.items() if agree(out, wanted)]:
            return same[:1]
        if not rules or isinstance(wanted, list | dict):
            return []
        means_itself = agree(said, wanted)
        model = max(reversed(list(rules.values())), key=lambda value: value.means_itself == means_itself)
        text = wanted if means_itself and isinstance(wanted, str) else said
        origin = Origin(tuple(words), shown_name(category), text, values=(model,), out=None if means_itself else wanted)
        return [Rule(category, tuple(words), origin=origin)]

    @cached_property
    def _known(self) -> dict[Element, str]:
        return spellings_in(self._grammar.rules)

    @cached_property
    def _effects(self) -> Effects:
        return Effects(self._grammar)

    @cached_property
    def _checkout(self) -> Checkout | None:
        return Checkout.of(self._meanings.language)

    @cached_property
    def _sharer(self) -> Sharer:
        return Sharer(self._meanings)

    def drafted(self, edits: Sequence[Edit], sentence: Sentence, label: str) -> Drafted | None:
        """Several rules can come from one stretch of text, which is then edited once."""
        if (texts := self._texts(edits, sentence, label)) is None:
            return None
        effects = [effect for draft in texts for effect in self._effects.of_widening(draft, self._meanings)]
        if links := [Edit.add(Rule(START, (new,))) for new in dict.fromkeys(e.rule.lhs for e in texts) if is_new(new)]:
            remark = _IN_NEW_BLOCK if is_new(label) else _AS_OWN
            return Drafted((*texts, *links), (*effects, *links), remark)
        if any((block := self._meanings.matching.blocks.get(owner_of(e.rule.lhs))) and block.listing for e in texts):
            return Drafted(tuple(texts), tuple(effects))
        return Drafted(self._sharer.shared(texts, may_define=not self._is_over_checkout(label)), tuple(effects))

    def _is_over_checkout(self, label: str) -> bool:
        return self._meanings.is_own(label) and not self._meanings.language.has_built_in

    def _texts(self, edits: Sequence[Edit], sentence: Sentence, label: str) -> list[Edit] | None:
        """Draft some edits, if all of them can be written."""
        drafts, meanings = dict[object, Edit](), self._meanings
        for edit in edits:
            if self._is_over_checkout(label) and edit.old and not meanings.is_own(edit.old.lhs):
                return None  # a user's home does not read the checkout under their files
            draft = self._draft(edit, sentence)
            origin = draft and origin_of(draft.old)
            draft = draft and (as_own(draft, meanings) if meanings.language.has_built_in else draft)
            if not (draft and self._is_allowed(draft, label)):
                return None
            drafts.setdefault(origin.source.scalar if origin and origin.source else draft, draft)
        return list({(each.old, each.new): each for each in drafts.values()}.values())

    def _is_allowed(self, draft: Edit, label: str) -> bool:
        if self._checkout:
            return is_allowed(self._checkout, self._meanings.matching.blocks, draft.rule)
        block, old = self._meanings.matching.blocks.get(owner_of(draft.rule.lhs)), origin_of(draft.old)
        if block and block.is_tied(old.source.scalar if old and old.source else None):
            return False
        trigger = self._trigger_of(owner_of(draft.rule.lhs)) or self._trigger_of(label)
        return trigger is None or fits_trigger(draft, trigger, self._meanings)

    def _trigger_of(self, label: str) -> Block | None:
        block = self._meanings.matching.blocks.named(label)
        return block if block and block.is_trigger else None

    def _draft(self, edit: Edit, sentence: Sentence) -> Edit | None:
        old, new = edit.old, edit.rule
        if new.lhs == START or (old is None and origin_of(new)):  # a new intent's block brings its rule for the start
            return edit
        if new.lhs == SKIP_WORDS:
            text = self._meanings.matching.text([word.text for word in new.rhs if isinstance(word, Word)])
            return Edit.add(replace(new, origin=Origin(new.rhs, SKIP_WORDS, text)))
        if old is None and new.lhs.startswith("<") and (rules := self._grammar.rules_for(new.lhs)):
            old, new = rules[-1], Rule(new.lhs, with_alternative(rules[-1].rhs, new.rhs))
        if old is not None:
            return self._edited(old, new, sentence)
        if not shown_name(new.lhs):
            return None
        line = Drafter(self._meanings.source_for(new.lhs), self._known, sentence.tokens).written(new.rhs, edit.beside)
        return replace(edit, new=replace(new, origin=Origin(new.rhs, shown_name(new.lhs), line))) if line else None

    def is_written(self, rule: Rule) -> bool:
        return rule.lhs != START

    def can_narrow(self, rule: Rule) -> bool:
        origin = origin_of(rule)
        is_data = rule.source == BUILT_IN or bool(origin and any(value.is_name for value in origin.values))
        return bool(origin and origin.source) and not is_data

    @cached_property
    def _narrower(self) -> Narrower:
        return Narrower(self._effects)

    def narrowed(self, edits: Sequence[Edit]) -> Drafted | None:
        return self._narrower.narrowed(edits)

    def _edited(self, old: Rule, new: Rule, sentence: Sentence) -> Edit | None:
        origin = origin_of(old)
        changes = origin and origin.source and Drafter(origin.source, self._known, sentence.tokens).edited(old, new.rhs)
        if not (origin and changes):
            return None
        text, before = changed_text(origin.text, changes), origin.text
        if (shorter := _BESIDE_DEAD_WORD.sub(r"\1", text)) != text:
            text, changes = shorter, changes_between(before, shorter)
        draft = replace(origin, rhs=new.rhs, text=text, source=None, side=(), before=before, changes=tuple(changes))
        return Edit(old, replace(new, origin=draft))


def _setting(matching: TemplateMatching) -> object:
    """Return what bears on every match: how text is read, what the names stand for, and whose they are."""
    values = [value for name in NAME_LISTS for value in matching.language.lists[name].values or ()]
    homes = ("" if (source := each.scalar.place.source) in matching.test_files else source for each in values)
    found = {(repr((each.scalar.text, each.out, each.context)), home) for each, home in zip(values, homes, strict=True)}
    own = {name for name, home in found if home}
    names = {(name, home) for name, home in found if home or name not in own}  # a test's copy bears on its file alone
    return matching, matching.has_own_names, names
