"""Writing a new category into a grammar's text."""

from workbench.acquisition.categories import RepeatedGroup
from workbench.grammar.rules import is_plain_name, shown_name
from workbench.notations.text import GrammarText
from workbench.problems import InputError, refusal
from workbench.project.accepting import apply_all


def with_category(text: GrammarText, group: RepeatedGroup, name: str) -> GrammarText:
    """Return the text with a category in place of a repeated group. Raises InputError, and then nothing changes."""
    source, grammar = text.files[0].source, text.read()
    if group.category and name in (group.category, shown_name(group.category)):
        category = group.category
    elif not is_plain_name(name):
        raise refusal(source, "a category's name is letters, digits and _, and starts with a letter")
    elif (category := text.notation.category_named(name)) in grammar.shown_categories:
        raise refusal(source, f"the grammar has a category {name} already")
    applied = apply_all(text, group.edits(category), [])
    try:
        if applied and category in applied[0].read().categories:
            return applied[0]
    except InputError:
        pass
    raise refusal(source, f"{name} cannot be written into these rules. Choose another name, or change them by hand")
