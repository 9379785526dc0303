"""Writing many changes of the lexicon into a grammar's text."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from workbench.execution.pauses import with_pauses
from workbench.execution.steps import Progress, Steps
from workbench.grammar.edits import Edit, new_weight
from workbench.grammar.grammar import Grammar, sums_to_one
from workbench.grammar.rules import Rule
from workbench.notations.text import GrammarText
from workbench.problems import InputError, refusal

_MOST_IN_A_LIST = 20  # words that join `N -> 'a' | 'b'`. More get a line each


def with_words(text: GrammarText, grammar: Grammar, edits: Sequence[Edit]) -> Steps[tuple[GrammarText, list[Edit]]]:
    """Return the text with changed entries, and the edits that it cannot take. `grammar` is what it reads as.

    The result is read again, so an edit is made wholly or not at all. Raises InputError if it would have a mistake.
    """
    if any(rule and rule.word is None for edit in edits for rule in (edit.old, edit.new)):
        raise ValueError("only entries can be changed here: rules with one word on their right")
    if text.notation.guide(grammar).is_strict:
        raise refusal(
            grammar.source, f"{text.notation.title} has no lexicon of entries. Change its words in the editor"
        )
    before, left_out = _entries(grammar), list[Edit]()
    _check_current(text, edits, before)
    while True:
        yield Progress("Writing the words")
        new = {edit.new for edit in with_pauses(edits) if edit.new}
        gone = {edit.old for edit in with_pauses(edits) if edit.old} - new
        changed = yield from _written(text, grammar, list(_needed(edits, before, gone)))
        yield Progress("Reading the grammar")
        after = _entries(_read(changed, text, grammar))
        failed = {edit for edit in with_pauses(edits) if edit.old in after and edit.old in gone}
        failed |= {edit for edit in with_pauses(edits) if edit.new and edit.new not in after}
        if not failed:
            break
        left_out += [edit for edit in edits if edit in failed]
        edits = [edit for edit in edits if edit not in failed]
    if lost := before - gone - after:
        rule = min(lost, key=lambda each: (each.source, each.line))
        raise refusal(rule.source, f"this would also remove {text.notation.show(rule)}", rule.line)
    if any(edit.old and edit.new for edit in edits):
        _check_tags(text, changed)
    return changed, left_out


def _check_current(text: GrammarText, edits: Sequence[Edit], before: Collection[Rule]) -> None:
    """Raise InputError for a change of an entry that has gone meanwhile, which would bring it back."""
    for edit in with_pauses(edits):
        if edit.old and edit.new and edit.old not in before and edit.new not in before:
            raise refusal(text.files[0].source, f"{text.notation.show(edit.old)} has changed meanwhile. Try again")


def _check_tags(text: GrammarText, changed: GrammarText) -> None:
    if opener := text.notation.tag_opener:
        before, after = (sum(file.text.count(opener) for file in each.files) for each in (text, changed))
        if after < before:
            raise refusal(text.files[0].source, "a word would lose its tag. Move it in the editor")


def _entries(grammar: Grammar) -> set[Rule]:
    return {rule for word, rule in with_pauses(zip(grammar.entry_words, grammar.rules, strict=True)) if word}


def _needed(edits: Sequence[Edit], before: Collection[Rule], gone: Collection[Rule]) -> Iterator[Edit]:
    """Yield edits that name no rule twice. An entry that stays in its category stays in its place."""
    added, removed = set[Rule](), set[Rule]()
    for edit in with_pauses(edits):
        old = edit.old if edit.old in gone and edit.old in before and edit.old not in removed else None
        new = edit.new if edit.new not in before and edit.new not in added else None
        added.update([new] if new else [])
        removed.update([old] if old else [])
        if old and new and old.lhs != new.lhs:
            yield from (Edit.add(new), Edit.remove(old))
        elif old or new:
            yield Edit(old, new)


def _written(text: GrammarText, grammar: Grammar, edits: Sequence[Edit]) -> Steps[GrammarText]:
    """Add first, while the entries that new ones stand beside are still there."""
    by_category = defaultdict[str, list[Rule]](list)
    for edit in (edit for edit in edits if edit.old is None):
        by_category[edit.rule.lhs].append(edit.rule)
    additions = [edit for category, rules in by_category.items() for edit in _additions(grammar, category, rules)]
    text = text.edited_together(additions, grammar)
    yield Progress("Writing the words")
    return text.edited_together([edit for edit in edits if edit.old], grammar)


def _additions(grammar: Grammar, category: str, rules: Sequence[Rule]) -> list[Edit]:
    """Where probabilities sum to 1, the new entries share what a single one would get, so that they still do."""
    siblings = grammar.rules_for(category)
    weights = [each.weight for each in siblings]
    weight = new_weight(weights, grammar.is_weighted)
    if weight is not None and (not weights or sums_to_one(sum(filter(None, weights)))):
        weight = float(f"{weight / len(rules):.3g}")
    beside = next((each for each in reversed(siblings) if each.word), None) if len(rules) <= _MOST_IN_A_LIST else None
    return [
        Edit.add(replace(rule, weight=weight) if rule.weight is None else rule, beside=beside)
        for rule in with_pauses(rules)
    ]


def _read(changed: GrammarText, text: GrammarText, grammar: Grammar) -> Grammar:
    try:
        return changed.read_after(text, grammar)
    except InputError as error:
        first = error.problems[0]
        raise refusal(first.source, f"the grammar would then have a mistake: {first.message}", first.line) from None
