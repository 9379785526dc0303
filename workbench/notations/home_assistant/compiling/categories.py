"""The names of the categories that blocks, rules and lists become. Projects store them."""

from workbench.grammar.rules import shown_name, variant
from workbench.notations.home_assistant.compiling.edges import AFTER_WILDCARD, GLUED
from workbench.notations.home_assistant.compiling.scopes import Scope
from workbench.notations.home_assistant.loading.language import Block
from workbench.notations.home_assistant.matching.terminals import GLUE
from workbench.notations.home_assistant.syntax.templates import ListName, RuleName

START = "Command"
SKIP_WORDS = "skip_words"  # the files give no rule of it. One that is added stands for a further skip word


def block_category(block: Block) -> str:
    return variant(block.intent, block.tag)


def rule_category(part: RuleName, scope: Scope, left: bool = False, right: bool = False) -> str:
    """`left` and `right` say whether a character touches the rule there."""
    tag = scope.tag(part) + "".join(map(" ".join, part.filters))
    tag = f"{GLUE.text * left}.{tag}.{GLUE.text * right}" if left or right else tag
    return variant(f"<{part.name}>", tag) if tag else f"<{part.name}>"


def list_category(part: ListName, scope: Scope) -> str:
    tag = scope.tag(part) + "".join(key for key in (AFTER_WILDCARD, GLUED) if key in part.keys)
    return variant(f"{{{part.written}}}", tag) if tag else f"{{{part.written}}}"


def glued_edges(category: str) -> tuple[bool, bool]:
    """Whether a rule's category is glued to what stands on its left, and on its right."""
    name = shown_name(category)
    tag = category[len(name) + 1 :] if name else ""
    return tag.startswith(GLUE.text), tag.endswith(GLUE.text)


def owner_of(category: str) -> str:
    """Return the category to whose template a helper belongs. Any other category is its own."""
    return category if shown_name(category) else category[1:].rpartition(" #")[0]
