"""Writing a narrowing into a template, and finding all that it then does to the rules."""

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule, shown_name
from workbench.notations.home_assistant.checks.inclusion import Pattern
from workbench.notations.home_assistant.compiling.origin import Origin, Source, origin_of
from workbench.notations.home_assistant.editing.drafting import Drafter, changes_between, read_back
from workbench.notations.home_assistant.editing.effects import Effects, read_as_edits
from workbench.notations.home_assistant.syntax.documents import Scalar
from workbench.notations.home_assistant.syntax.scalars import changed_text
from workbench.notations.repairs import Drafted


class Narrower:
    def __init__(self, effects: Effects) -> None:
        self._categories, self._made_from = effects.categories, effects.made_from
        self._known: dict[Edit, Drafted | None] = {}

    def narrowed(self, edits: Sequence[Edit]) -> Drafted | None:
        written: list[Edit] = []
        effects: list[Edit] = []
        texts: dict[Scalar, str | None] = {}
        for edit in edits:
            found = self._changed(edit, texts) if edit.old else self._added(edit, written[-1], edits)
            if found is None:
                return None
            written += found.edits
            effects += found.effects
        made = {edit.new.lhs for edit in effects if edit.new}
        needed = {name for edit in effects if edit.new for name in edit.new.categories}
        return Drafted(tuple(written), tuple(effects)) if needed <= self._categories | made else None

    def _changed(self, edit: Edit, texts: dict[Scalar, str | None]) -> Drafted | None:
        """`texts` has the new text of each template that is changed already."""
        origin = origin_of(edit.old)
        if not (edit.old and origin and origin.source):
            return None
        if edit not in self._known:
            self._known[edit] = self._drafted(edit.old, edit.new, origin, origin.source)
        if (found := self._known[edit]) is None:
            return None
        text = draft.text if (draft := origin_of(found.edits[0].new)) else None
        if origin.source.scalar in texts:
            return Drafted((), ()) if texts[origin.source.scalar] == text else None
        texts[origin.source.scalar] = text
        return found

    def _drafted(self, old: Rule, new: Rule | None, origin: Origin, source: Source) -> Drafted | None:
        made = self._made_from[source.scalar]
        if new is None:
            removals = tuple(Edit.remove(rule) for rule, _ in made)
            return None if source.is_rule or not shown_name(old.lhs) else Drafted((Edit.remove(old),), removals)
        if not (changes := Drafter(source).edited(old, new.rhs, may_lose_more=True)):
            return None
        if (text := _tidied(rough := changed_text(origin.text, changes), source)) != rough:
            changes = changes_between(origin.text, text)
        draft = replace(
            origin, rhs=new.rhs, text=text, source=None, side=(), before=origin.text, changes=tuple(changes)
        )
        effects = [Edit.remove(rule) for rule, _ in made if not shown_name(rule.lhs)]
        effects += [
            edit for rule, own in made if shown_name(rule.lhs) for edit in read_as_edits(rule, own.with_text(text))
        ]
        return Drafted((Edit(old, replace(new, origin=draft)),), tuple(effects))

    def _added(self, edit: Edit, previous: Edit, edits: Sequence[Edit]) -> Drafted | None:
        """A further piece of a split template is written like the template."""
        model = next(each.old for each in edits if each.old and each.new == edit.beside)
        origin, new = origin_of(model), edit.rule
        source = origin and origin.source
        if not source or source.is_rule or source.is_value or not shown_name(new.lhs):
            return None
        if not (text := Drafter(source).written(new.rhs, model)):
            return None
        text = _tidied(text, source)
        draft = Edit.add(replace(new, origin=Origin(new.rhs, shown_name(new.lhs), text)), beside=previous.new)
        return Drafted((draft,), tuple(read_as_edits(None, source.with_text(text))))


def _tidied(text: str, source: Source) -> str:
    """Tidy what a change has left behind, wherever the template then says the same."""
    old = source.scalar.text

    def pattern(of: str) -> Pattern | None:
        found = read_back(source.with_text(of))
        return found and Pattern(found[0].rhs, found[1], source.scope.language.is_unspaced)

    for tidy in _without_idle_brackets, _with_spaces_round_lists:
        new = tidy(text, old)
        if new != text and (one := pattern(text)) and (other := pattern(new)):
            text = new if one.includes(other) and other.includes(one) else text
    return text


def _without_idle_brackets(text: str, old: str) -> str:
    opened: list[tuple[int, bool]] = []
    for mark in re.finditer(r"\\.|[][()|;]", text):
        if mark[0] in "([":
            opened.append((mark.start(), mark[0] == "("))
        elif mark[0] in "|;" and opened:
            opened[-1] = opened[-1][0], False
        elif mark[0] in ")]" and opened:
            start, is_idle = opened.pop()
            if is_idle and text[start : mark.end()] not in old:
                return _without_idle_brackets(text[:start] + text[start + 1 : mark.start()] + text[mark.end() :], old)
    return text if "  " in old else re.sub(" +", " ", text).strip(" ")


def _with_spaces_round_lists(text: str, old: str) -> str:
    """Beside a number or a wildcard a space is optional, so a change may have dropped it."""

    def spaced(gap: re.Match[str]) -> str:
        return "" if text[max(gap.start() - 3, 0) : gap.start() + 3] in old else " "

    return re.sub(r"(?<=\})(?=[([<]?[\w(<])|(?<=[^\s([|;])(?<! [])])(?=\{)", spaced, text)
