"""What a grammar's categories mean to Home Assistant: the slots that they fill, and where their names hold."""

import itertools
from functools import cached_property

from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import ANY_WORD, Place, shown_name
from workbench.notations.home_assistant.compiling.categories import list_category, owner_of, rule_category
from workbench.notations.home_assistant.compiling.origin import Source, origin_of
from workbench.notations.home_assistant.compiling.scopes import GIVEN_CONTEXT, Scope
from workbench.notations.home_assistant.loading.language import Language
from workbench.notations.home_assistant.matching.matcher import TemplateMatching
from workbench.notations.home_assistant.syntax.documents import Scalar
from workbench.notations.home_assistant.syntax.templates import ListName, RuleName, list_and_slot

_MOST_KEYS = 6  # of a block's conditions


def slot_of(category: str) -> str | None:
    """Return the slot that a category fills, if it is a list."""
    name = shown_name(category)
    return list_and_slot(name[1:-1])[1] if name.startswith("{") else None


class Meanings:
    """`slots` are the categories that are lists, and `wildcards` those of them that take any words."""

    def __init__(self, grammar: Grammar) -> None:
        assert isinstance(grammar.matching, TemplateMatching)
        self.grammar, self.matching = grammar, grammar.matching
        self._sources: dict[str, Source] = {}
        for rule in grammar.rules:
            if (origin := origin_of(rule)) and origin.source:
                self._sources.setdefault(origin.source.lhs, origin.source)
        self.language = next((source.scope.language for source in self._sources.values()), None) or Language(())
        self.slots = {category for category in grammar.categories if slot_of(category)}
        self.wildcards = {name for name in self.slots for rule in grammar.rules_for(name) if ANY_WORD in rule.symbols()}
        self._lists_in: dict[str, frozenset[str]] = {}
        self._is_same: dict[tuple[Scope, str], bool] = {}

    def lists_in(self, *categories: str) -> frozenset[str]:
        """Return the categories of the lists that some categories can use."""
        for category in categories:
            if category not in self._lists_in:
                self._lists_in[category] = frozenset([category] if category in self.slots else ())
                below = {name for rule in self.grammar.rules_for(category) for name in rule.categories[1:]}
                self._lists_in[category] |= self.lists_in(*below)
        return frozenset().union(*map(self._lists_in.__getitem__, categories))

    def listed_slots(self, category: str) -> set[str | None]:
        """Return the slots of a category that a further value could fill: those with a list that is no range."""
        origins = (
            (name, origin_of(rule)) for name in self.lists_in(category) for rule in self.grammar.rules_for(name)[:1]
        )
        return {
            slot_of(name) for name, origin in origins if not (origin and origin.slot_list and origin.slot_list.number)
        }

    def is_own(self, category: str) -> bool:
        """Whether a category stands in files that a user has laid over a checkout or the built-in language."""
        if block := self.matching.blocks.named(category):
            return self._has_layers and block.is_own
        return self._has_layers and self.source_for(category).scalar.place.source in self._own_files

    @cached_property
    def _has_layers(self) -> bool:
        return not all(block.is_own for block in self.language.blocks)

    @cached_property
    def _own_files(self) -> set[str]:
        return {document.place.source for document in self.language.own_documents}

    def source_for(self, lhs: str) -> Source:
        """Return where a category's text stands, or else where it would."""
        if (lhs := owner_of(lhs)) not in self._sources:
            scope = Scope(self.language, self.matching.blocks.named(lhs))
            self._sources[lhs] = Source(lhs, Scalar(Place("", 1, 0, 1, 0), "", '"'), scope)
        return self._sources[lhs]

    def means_the_same(self, lhs: str, category: str) -> bool:
        """Whether a category's name, written in a rule of another, stands for it there too."""
        scope = self.source_for(lhs).scope
        if (scope, category) not in self._is_same:
            self._is_same[scope, category] = category in self._namesakes(category, scope)
        return self._is_same[scope, category]

    def _namesakes(self, category: str, scope: Scope) -> list[str]:
        """List the categories that a category's name gives in a scope."""
        name = shown_name(category)[1:-1]
        if category in self.slots and scope.slot_list(ListName(0, 0, name, True).name):
            keys = tuple(key for key in (scope.block.requires if scope.block else ()) if key != GIVEN_CONTEXT)
            chosen = (each for size in range(len(keys) + 1) for each in itertools.combinations(keys[:_MOST_KEYS], size))
            return [list_category(ListName(0, 0, name, True, each), scope) for each in chosen]
        if (source := self._sources.get(category)) and source.is_rule and scope.rule(name):
            return [rule_category(RuleName(0, 0, name, source.filters), scope, source.left, source.right)]
        return []
