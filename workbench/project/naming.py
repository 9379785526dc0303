"""Writing a new category into a grammar's text."""

import re
from dataclasses import replace

from workbench.acquisition.categories import RepeatedGroup
from workbench.acquisition.hypotheses import Hypothesis
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule, shown_name
from workbench.notations.text import GrammarText
from workbench.problems import InputError, refusal
from workbench.project.accepting import apply_all, edits_of
from workbench.project.retyping import Retyped

_NAME = re.compile(r"[^\W\d]\w*")


def why_no_name(name: str) -> str | None:
    """Say why a new category cannot have a name, or return None if it can."""
    return None if _NAME.fullmatch(name) else "a category's name is letters, digits and _, and starts with a letter"


def with_named_category(text: GrammarText, hypothesis: Hypothesis, name: str) -> Retyped:
    """Apply a hypothesis that gives a word a new category, with that category under a name. Raises InputError."""
    source, old = text.files[0].source, hypothesis.edits[-1].rule.lhs
    if cause := why_no_name(name):
        raise refusal(source, cause)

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
