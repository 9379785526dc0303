"""The kinds of entry that a word can be given. A kind is a category with its features, as a rule over nothing."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property

from workbench.acquisition.lexicon.entries import entry_rules
from workbench.acquisition.propose.features.templates import Templates
from workbench.execution.pauses import with_pauses
from workbench.grammar.edits import Edit
from workbench.grammar.features.overriding import overridden
from workbench.grammar.features.structures import Features
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Word, is_plain_name, shown_name
from workbench.notations.registry import NOTATIONS, notation_of
from workbench.problems import refusal

_NO_VALUE = re.compile(r"=\s*\??\s*(?=[,\]])")


class Kinds:
    """One grammar's kinds. Methods that read a person's text raise InputError."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar

    @cached_property
    def _templates(self) -> Templates:
        return Templates(self.grammar)

    @cached_property
    def categories(self) -> dict[str, list[str]]:
        """The words of each category that has any, and then the categories that rules use and nothing defines."""
        words = defaultdict[str, list[str]](list)
        for word, rule in entry_rules(self.grammar):
            words[shown_name(rule.lhs)].append(word)
        undefined = (shown_name(each) for each in self.grammar.categories if not self.grammar.rules_for(each))
        return dict(sorted(words.items())) | {name: [] for name in undefined if name and name not in words}

    @cached_property
    def listed(self) -> dict[str, list[str]]:
        """The text of each kind, with its words. In a kind's features, `_WORD_` stands for the word."""
        if not self.grammar.has_features:
            return self.categories
        kinds = {_text(*template): sorted(words) for template, words in with_pauses(self._templates.words().items())}
        return dict(sorted(({name: [] for name in self.categories} | kinds).items()))

    def shared_by(self, category: str, words: Collection[str]) -> str:
        """Return the text of a category, with the features that nearly all of some of its words have."""
        return _text(category, self._templates.shared_by(category, words)) if self.grammar.has_features else category

    def read(self, text: str) -> Rule:
        """Read a category's name, which may be new, and any features after it."""
        grammar, text = self.grammar, text.strip()
        if text in grammar.shown_categories:
            return Rule(grammar.shown_categories[text][0], ())
        if is_plain_name(text):
            return Rule(notation_of(grammar).category_named(text), ())
        if grammar.has_features and ("[" in text or "/" in text):
            # Features are shown in NLTK's way whatever the files' notation, and so are typed in it.
            return NOTATIONS["nltk"].read_category(_NO_VALUE.sub("=?x", text))
        raise refusal(grammar.source, f"{text[:40]!r} is no category: a name is letters, digits and _")

    def additions(self, words: Iterable[str], text: str) -> list[Rule]:
        """Return an entry of one kind for each word."""
        kind = self.read(text)
        if kind.features is None:
            return [Rule(kind.lhs, (Word(word),)) for word in with_pauses(words)]
        return [self._templates.entry((kind.lhs, kind.features), word) for word in with_pauses(words)]

    def moves(self, entries: Iterable[Rule], text: str) -> list[Edit]:
        """Return the edits that put entries in another category. They keep the features that `text` does not set."""
        kind = self.read(text)
        return [_changed(entry, kind.lhs, kind.features) for entry in with_pauses(entries)]

    def settings(self, entries: Iterable[Rule], text: str) -> list[Edit]:
        """Return the edits that set features, as in `NUM=pl, +wh`. `NUM=` drops one."""
        text = text.strip()
        given = self.read(f"X{text}" if text.startswith("[") else f"X[{text}]").features
        entries, typed = list(entries), _levels(given)[0]
        for outer, inner in (_levels(entry.features) for entry in with_pauses(entries)):
            if odd := sorted(name for name in typed - outer if "." in name or name in inner):
                cause = f"{odd[0]} would be a new feature at the top. Write one within another as in AGR=[NUM=pl]"
                raise refusal(self.grammar.source, cause)
        return [_changed(entry, entry.lhs, given) for entry in with_pauses(entries)]


def _levels(features: Features | None) -> tuple[set[str], set[str]]:
    """Return the names of an entry's own features, and of those within their values."""
    if features is None:
        return set(), set()
    root = features.roots[0]
    named = {at: {str(name) for name, _ in node} for at, node in enumerate(features.nodes) if type(node) is tuple}
    return named.pop(root, set()), set().union(*named.values())


def _changed(entry: Rule, category: str, given: Features | None) -> Edit:
    features = overridden(entry.all_features, given) if given else entry.features
    return Edit(entry, Rule(category, entry.rhs, features=features))


def _text(category: str, features: Features) -> str:
    return category if features.is_blank else features.spelt([category])[0]
