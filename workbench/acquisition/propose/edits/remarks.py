"""Saying in a few words what an edit does, and what to beware of."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath

from workbench.acquisition.propose.edits.changes import Change
from workbench.acquisition.propose.edits.combining import Candidate
from workbench.acquisition.propose.edits.likeness import LIKE, likeness
from workbench.acquisition.propose.edits.nodes import Node
from workbench.acquisition.propose.edits.style import Style
from workbench.grammar.edits import Edit
from workbench.grammar.rules import shown_name
from workbench.grammar.sentences import Sentence
from workbench.problems import counted

_IN_PLACE = {
    "alternative": "adds an alternative to {}",
    "insertion": "adds an optional part to {}",
    "optional": "makes a part of {} optional",
    "repetition": "lets a part of {} repeat",
    "generalisation": "puts a wider part into {}",
    "order": "lets two parts of {} stand in either order",
    "several": "widens {} in several places",
}


def kind_of(changes: Sequence[Change], first: Edit, skip_category: str | None) -> str:
    """Name the kind of a candidate by the changes to its first rule."""
    own = [change for change in changes if change.line is changes[0].line]
    if first.rule.lhs == skip_category:
        return "skip"
    if first.old is None:
        line = own[0].line
        if shown_name(line.rule.lhs) != shown_name(first.rule.lhs) and shown_name(line.rule.lhs):
            return "shared"
        return own[0].kind if line.rule.lhs == first.rule.lhs and line.old is None else "template"
    kinds = {change.kind.replace("add", "alternative") for change in own}
    return kinds.pop() if len(kinds) == 1 else "several"


def are_alike(changes: Sequence[Change]) -> bool:
    """Whether each rule gets only such changes as the first does."""
    first = {(change.kind, change.parts) for change in changes if change.line is changes[0].line}
    return all((change.kind, change.parts) in first for change in changes)


def remark(kind: str, edits: Sequence[Edit], files: Mapping[str, str], are_alike: bool) -> str:
    """`files` has a short name for each of the grammar's files, if there are several."""
    mothers = {(edit.rule.lhs,) for edit in edits if edit is edits[0] or edit.old is None}
    first, *others = (edit for edit in edits if edit is edits[0] or edit.rule.rhs not in mothers)
    model = first.old or first.beside
    place = f"line {model.line}" if model and model.line else f"a rule for {shown_name(first.rule.lhs)}"
    place += f" of {files[model.source]}" if model and model.line and model.source in files else ""
    if kind == "skip":
        others = [edit for edit in others if edit.rule.lhs != first.rule.lhs]
        text = "words that are dropped from every sentence before it is matched"
    elif kind == "shared":
        return f"a new shared rule, by which {counted(len(others), 'rule')} get the same alternatives"
    elif first.old:
        text = _IN_PLACE[kind].format(place)
    elif kind == "copy":
        text = f"a copy of {place} with other parts or another order"
    elif first.rule.word is None or others:
        text = f"a new rule for {shown_name(first.rule.lhs)}" + (f", after {place}" if model and files else "")
    else:
        return ""  # a word is better described by those that it resembles
    if alike := sum(edit.old is not None for edit in others):
        text += f", and {'does the same in' if first.old and are_alike else 'widens'} {counted(alike, 'other rule')}"
    if added := len(others) - alike:
        text += f", together with {counted(added, 'more new rule')}"
    return text


def spread_warning(style: Style, candidate: Candidate) -> str:
    """Name the intents that would take a shared rule's new word in place of a needed one, though no sentence asks.

    A maintainer's own tests need no such warning: they are examples of the word, and not all of its uses.
    """
    if all(failure.demands.knows_slots for failure in candidate.repairs):
        return ""
    unasked = set[str]()
    for change in candidate.changes:
        name = change.line.rule.lhs
        if name in style.slots or style.is_label(name) or change.path or change.kind not in ("alternative", "add"):
            continue
        node = style.nodes.of(name)
        if likeness(style, sorted(style.words_of(change.written)), [node]) < LIKE:
            unasked.update(shown_name(line.rule.lhs) for line in style.templates if _may_need(line.side, name))
    unasked -= {route.intent for route in candidate.repairs.values()}
    others = f" and {counted(len(unasked) - 1, 'other intent')}" * (len(unasked) > 1)
    return f"⚠ {min(unasked)}{others} would take the new words too, though no sentence asks for that" if unasked else ""


def _may_need(node: Node, category: str) -> bool:
    """Whether a category stands in a pattern, outside its optional parts."""
    is_inside = category in node.categories and not node.is_optional
    return is_inside and (node.category == category or any(_may_need(each, category) for each in node.children))


def test_warning(tests: Sequence[Sentence]) -> str:
    first = tests[0]
    place = f"{'/'.join(PurePath(first.source).parts[-2:])}:{first.line}" if first.source else f"line {first.line}"
    which = "a test" if len(tests) == 1 else f"{len(tests):,} tests, such as"
    return f"⚠ changes the winner or the slots of {which}{':' * (len(tests) == 1)} “{first}” ({place})"
