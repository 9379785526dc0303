"""Writing a new category into a grammar's text."""

from dataclasses import replace

from workbench.acquisition.categories import RepeatedGroup
from workbench.acquisition.constants import CATEGORY_KIND
from workbench.acquisition.hypotheses import Hypothesis
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule, is_plain_name, shown_name
from workbench.notations.text import GrammarText
from workbench.problems import InputError, refusal
from workbench.project.accepting import apply_all, edits_of
from workbench.project.retyping import Retyped


def why_no_name(name: str) -> str | None:
    """Say why a new category cannot have a name, or return None if it can."""
    return None if is_plain_name(name) else "a category's name is letters, digits and _, and starts with a letter"


def with_named_category(text: GrammarText, hypothesis: Hypothesis, name: str) -> Retyped:
    """Apply a hypothesis that gives a word a new category, with that category under a name. Raises InputError."""
    source, old = text.files[0].source, hypothesis.edits[-1].rule.lhs
    if hypothesis.edit != CATEGORY_KIND:
        raise refusal(source, "the hypothesis makes no new category for a word")
    if cause := why_no_name(name):
        raise refusal(source, cause)
    if any(rule.word is None for rule in text.read().rules_for(name)):
        raise refusal(source, f"{name} is a category of phrases already")

    def renamed(rule: Rule) -> Rule:
        rhs = tuple(name if symbol == old else symbol for symbol in rule.rhs)
        return replace(rule, lhs=name if rule.lhs == old else rule.lhs, rhs=rhs)

    if applied := apply_all(text, [Edit.add(renamed(edit.rule)) for edit in edits_of(hypothesis)], []):
        return Retyped(*applied)
    raise refusal(source, f"{name} cannot be written into this file. Choose another name")


def with_category(text: GrammarText, group: RepeatedGroup, name: str) -> GrammarText:
    """Return the text with a category in place of a repeated group. Raises InputError, and then nothing changes."""
    source, grammar = text.files[0].source, text.read()
    if group.category and name in (group.category, shown_name(group.category)):
        category = group.category
    elif cause := why_no_name(name):
        raise refusal(source, cause)
    elif (category := text.notation.category_named(name)) in grammar.shown_categories:
        raise refusal(source, f"the grammar has a category {name} already")
    applied = apply_all(text, group.edits(category), [])
    try:
        if applied and category in applied[0].read().categories:
            return applied[0]
    except InputError:
        pass
    raise refusal(source, f"{name} cannot be written into these rules. Choose another name, or change them by hand")
