"""Accepting a hypothesis with its changed line as a person has retyped it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.notations.changes import Change
from workbench.notations.text import GrammarText
from workbench.problems import InputError
from workbench.project.accepting import Proposal, edits_of, rule_of
from workbench.project.history import History
from workbench.project.review import acceptance
from workbench.project.testing import asking


class Retyped(NamedTuple):
    """The text after the changes, and what they come to as edits."""

    text: GrammarText
    edits: tuple[Edit, ...]


def changed_line(changes: Sequence[Change]) -> str:
    """Return the first line that some changes write."""
    return next((line for change in changes for line in change.new if line.strip()), "")


def retyped(text: GrammarText, grammar: Grammar, changes: Sequence[Change], line: str) -> Retyped:
    """Apply changes to a grammar's text, with `line` in place of their `changed_line`. Raises InputError."""
    proposed = changed_line(changes)
    first = next((change for change in changes if proposed in change.new), None)
    if first is None:
        return Retyped(text, ())
    at = first.new.index(proposed)
    typed = [
        each._replace(new=(*each.new[:at], line, *each.new[at + 1 :])) if each is first else each for each in changes
    ]
    revised = text.with_changes(typed)
    try:
        old = _rules_on(text, grammar, (each for change in changes for each in change.old))
        _rules_on(text, grammar, (each for change in changes for each in change.new))
    except InputError:  # these lines mean something only in their place
        return Retyped(revised, _edits(grammar.rules, revised.read().rules, grammar))
    return Retyped(revised, _edits(old, _rules_on(text, grammar, (e for change in typed for e in change.new)), grammar))


def accept_retyped(history: History, hypothesis: Proposal, result: Retyped) -> None:
    """Put the retyped text in place, as the decision on a hypothesis. If it changes no rule, nothing is done."""
    if written := tuple(replace(edit, new=edit.new and result.text.find(edit.new)) for edit in result.edits):
        decision = acceptance(rule_of(hypothesis), edits_of(hypothesis), written)
        history.decide(f"Accept {written[0].rule.notation('→')}", [decision], result.text, asking(hypothesis))


def _rules_on(text: GrammarText, grammar: Grammar, lines: Iterable[str]) -> list[Rule]:
    return [rule for line in lines if line.strip() for rule in text.notation.read_rules(line, grammar)]


def _edits(old: Sequence[Rule], new: Sequence[Rule], grammar: Grammar) -> tuple[Edit, ...]:
    """Pair each rule that is gone with a new one of the same category."""
    kept, edits = set(new), []
    gone = [rule for rule in old if rule not in kept]
    for rule in dict.fromkeys(rule for rule in new if rule not in grammar.rules_for(rule.lhs)):
        replaced = next((each for each in gone if each.lhs == rule.lhs), None)
        gone = [each for each in gone if each is not replaced]
        edits.append(Edit(replaced, rule))
    return (*edits, *map(Edit.remove, gone))
