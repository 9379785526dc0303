"""Noticing that the files which were read as one grammar are grammars of their own, as a class's homework is."""

import itertools
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from workbench.grammar.grammar import Grammar, compares_tokens
from workbench.grammar.lint import deriving, listed, reachable_categories
from workbench.grammar.rules import Element, Rule, renamed
from workbench.problems import Problem

MERGED = "merged"
_MOST_COMPARED = 60  # files, each with every other


def rival_files(grammar: Grammar) -> list[Problem]:
    """Warn if several of a grammar's files each define a start symbol, and may not belong together.

    The kind is `merged` if most are plainly versions of one grammar, and `start` if they could be its modules.
    A file that holds nothing but the declaration of the start symbol says that they do belong together.
    """
    files = _rules_by_file(grammar) if compares_tokens(grammar) else {}
    if len(files) < 2 or (grammar.start_line and grammar.start_source not in files):
        return []
    tops = _top_rules(grammar, files)
    if len(tops) < 2 or not (kind := _kind(grammar, files, tops)):
        return []
    names = listed([PurePath(source).name for source in tops], "and")
    is_same = all(rules[0].lhs == grammar.start and not rules[0].is_fixed for rules in tops.values())
    what = f"the start symbol {grammar.start}" if is_same else "a start symbol"
    message = f"{names} each define {what}, but are read as one grammar. To judge each alone, use `workbench mark`"
    if grammar.notation == "nltk":
        message += f". If they belong together, put `%start {grammar.start}` in a file of its own"
    second = list(tops.values())[1][0]
    return [Problem(second.source, second.line or 1, message, "warning", kind)]


def _rules_by_file(grammar: Grammar) -> dict[str, list[Rule]]:
    """Include the copies of a rule, which the grammar itself has only once."""
    rules = [*grammar.rules, *(copy for copy, _ in grammar.repeated_rules)]
    files: dict[str, list[Rule]] = {source: [] for source in dict.fromkeys(rule.source for rule in rules) if source}
    for rule in rules if len(files) > 1 else ():
        files.get(rule.source, []).append(rule)
    return files


def _top_rules(grammar: Grammar, files: dict[str, list[Rule]]) -> dict[str, list[Rule]]:
    """Find each file's rules for the start symbol, or else for a first category that nothing leads to."""
    reachable, tops = reachable_categories(grammar), {}
    for source, rules in files.items():
        first = min(rules, key=lambda rule: rule.line)
        if own := [rule for rule in rules if rule.lhs == grammar.start]:
            tops[source] = own
        elif first.lhs not in reachable and first.word is None:
            tops[source] = [rule for rule in rules if rule.lhs == first.lhs]
    return tops


def _kind(grammar: Grammar, files: dict[str, list[Rule]], tops: dict[str, list[Rule]]) -> str | None:
    if _are_versions([_outline(files[source], own) for source, own in tops.items()]):
        return MERGED
    if any(rule.is_fixed for rule in grammar.rules_for(grammar.start)):
        names = Counter(name for own in tops.values() for name in {_unqualified(rule.categories[-1]) for rule in own})
        return "start" if max(names.values()) > 1 else None
    whole = [source for source, own in tops.items() if own[0].lhs in deriving(Grammar(files[source]), words=True)]
    return "start" if len(whole) > 1 or len(tops) == len(files) else None


class _Outline(NamedTuple):
    """A file's `rules` and their `categories`. The `openings` are its top rules, whose mother is left blank."""

    rules: set[Rule]
    categories: set[str]
    openings: set[Rule]


def _outline(rules: Sequence[Rule], tops: Sequence[Rule]) -> _Outline:
    # No file wrote a fixed rule: with those, the notation joins the files' public rules.
    names = {rule.categories[-1] if rule.is_fixed else rule.lhs for rule in tops}
    written = {
        Rule("" if rule.lhs in names else _unqualified(rule.lhs), _unqualified_side(rule))
        for rule in rules
        if not rule.is_fixed
    }
    return _Outline(written, {rule.lhs for rule in written}, {rule for rule in written if not rule.lhs})


def _unqualified(category: str) -> str:
    """Take off the file's name, which a notation puts before a category that several files define."""
    return category.rpartition(".")[2]


def _unqualified_side(rule: Rule) -> tuple[Element, ...]:
    return renamed(rule.rhs, map(_unqualified, rule.categories[1:]))


def _are_versions(outlines: Sequence[_Outline]) -> bool:
    """Whether most files repeat another one. Modules add to each other, and have no reason to."""
    pairs = itertools.combinations(range(min(len(outlines), _MOST_COMPARED)), 2)
    repeating = {at for pair in pairs if _repeat_each_other(*(outlines[at] for at in pair)) for at in pair}
    return 2 * len(repeating) > min(len(outlines), _MOST_COMPARED)


def _repeat_each_other(one: _Outline, other: _Outline) -> bool:
    """Whether two files build a sentence alike, or define the same categories with mostly the same rules."""
    # Modules do share a rule that only names a label, or that spells out a phrase such as 'stop'.
    shared = [rule for rule in one.openings & other.openings if rule.rhs[1:] and rule.categories[1:]]
    if shared and 2 * len(shared) >= max(len(one.openings), len(other.openings)):
        return True
    return one.categories == other.categories and 2 * len(one.rules & other.rules) > len(one.rules | other.rules)
