"""Applying a hypothesis's edits to a grammar that may have changed since it was ranked."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from workbench.acquisition.identity import HasEdits
from workbench.grammar.edits import Edit, rebased
from workbench.grammar.rules import Rule
from workbench.notations.changes import Change
from workbench.notations.text import GrammarText
from workbench.problems import InputError, Problem

_MANY = 8  # new words in a row. One by one, each takes a pass over the whole text


Proposal = Rule | Edit | HasEdits


def rule_of(proposal: Proposal) -> Rule:
    """Return the rule that notes know a proposal by."""
    return proposal if isinstance(proposal, Rule) else proposal.rule


def edits_of(proposal: Proposal, edited: Sequence[Rule] | None = None) -> list[Edit]:
    """Return a proposal's edits. The `edited` rules take the place of the first edit's new rule."""
    if isinstance(proposal, Edit):
        edits = [proposal]
    else:  # a hypothesis's weights were computed for the grammar as it was ranked
        own = [Edit.add(proposal)] if isinstance(proposal, Rule) else proposal.edits
        edits = [replace(edit, new=edit.new and replace(edit.new, weight=None)) for edit in own]
    if edited is None:
        return edits
    if not edited:
        return []
    first = edits[0]
    further = (Edit.add(rule, beside=edited[0] if first.old else first.beside) for rule in edited[1:])
    return [replace(first, new=edited[0]), *further, *edits[1:]]


def apply_all(
    text: GrammarText, edits: Sequence[Edit], earlier: Sequence[Edit]
) -> tuple[GrammarText, tuple[Edit, ...]] | None:
    """Apply edits, rebased over `earlier` ones. Returns the text and the edits as written, or None if one conflicts.

    An edit whose result is there already is left out, and is no conflict.
    """
    done: list[Edit] = []
    for edit in edits:
        edit = _up_to_date(edit, text, [*earlier, *done])
        text, applied = text.edited([edit])
        if not applied and not _is_done(edit, text):
            return None
        done += applied
    return text, tuple(done)


def apply_each(
    text: GrammarText, proposals: Sequence[Sequence[Edit]], earlier: Sequence[Edit]
) -> tuple[GrammarText, list[tuple[Edit, ...]]]:
    """Apply proposals in turn. Returns the text, and each one's edits as written, or none if it conflicts."""
    written: list[tuple[Edit, ...]] = []
    earlier = list(earlier)
    for are_words, group in groupby(proposals, _is_new_word):
        run = list(group)
        if are_words and len(run) >= _MANY and (added := text.with_additions([edits[0] for edits in run])):
            text, earlier = added[0], earlier + added[1]
            written += [(edit,) for edit in added[1]]
            continue
        for edits in run:
            text, done = apply_all(text, edits, earlier) or (text, ())
            earlier += done
            written.append(done)
    return text, written


def check_writable(text: GrammarText, edits: Sequence[Edit]) -> None:
    """Raise InputError for an edit that is in conflict with nothing, and yet cannot be written."""
    for edit in edits:
        if edit.old and not text.find(edit.old):
            return
        after, applied = text.edited([edit])
        if not applied and not _is_done(edit, text):
            place = (edit.old and text.find(edit.old)) or Rule("", ())
            message = (
                f"{text.notation.show(edit.rule)} cannot be {'written in' if edit.new else 'taken out of'} this file"
            )
            message += f", as {text.notation.title}"
            raise InputError([Problem(place.source or text.files[0].source, place.line or 1, message)])
        text = after


def _is_new_word(edits: Sequence[Edit]) -> bool:
    return len(edits) == 1 and edits[0].old is None and edits[0].rule.word is not None


def changes_of(text: GrammarText, edits: Sequence[Edit], earlier: Sequence[Edit]) -> list[Change]:
    """Return the lines that `apply_all` would change."""
    current = [_up_to_date(edit, text, earlier) for edit in edits]
    return text.changes(current) if len(edits) == 1 or apply_all(text, edits, earlier) else []


def _up_to_date(edit: Edit, text: GrammarText, earlier: Sequence[Edit]) -> Edit:
    """Rebase an edit whose rule is gone, from the last edit that changed that rule."""
    if edit.old is None or text.find(edit.old):
        return edit
    last = max((index for index, each in enumerate(earlier) if each.old == edit.old), default=len(earlier))
    return rebased(edit, earlier[last:])


def _is_done(edit: Edit, text: GrammarText) -> bool:
    has_new = edit.new is None or text.find(edit.new) is not None
    return has_new and (edit.old is None or edit.old == edit.new or text.find(edit.old) is None)
