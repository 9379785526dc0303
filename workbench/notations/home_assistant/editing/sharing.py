"""Writing a choice of words as an expansion rule: one that has just these, or a new one if several templates get it."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule
from workbench.notations.home_assistant.compiling.origin import Origin, origin_of
from workbench.notations.home_assistant.editing.drafting import changes_between, read_back
from workbench.notations.home_assistant.editing.meanings import Meanings
from workbench.notations.home_assistant.loading.layout import BUILT_IN

_LEAST_TEMPLATES, _SHORTEST = 3, 20  # and the letters from which a choice is worth a name
# Three or more alternatives of plain words in brackets, which touch no other text.
_CHOICE = re.compile(r"(?<![^\s\[(|;])([(\[])((?:[\w' ]+\|){2,}[\w' ]+)[)\]](?![^\s\])|;])")


class Sharer:
    """Within one list of repairs, no two different new rules get the same name."""

    def __init__(self, meanings: Meanings) -> None:
        self._meanings, language = meanings, meanings.language
        local = {name for block in language.blocks for name in block.rules}
        added = (name[1:-1] for name in meanings.grammar.categories if name.startswith("<"))
        self._choices = dict.fromkeys([*language.rules, *local, *added], "")  # by name
        shared = {name: each for name, each in language.rules.items() if each.place.source != BUILT_IN}
        whole = {name: _CHOICE.fullmatch(scalar.text) for name, scalar in shared.items() if name not in local}
        self._names = {found[2]: f"<{name}>" for name, found in whole.items() if found and found[1] == "("}

    def shared(self, edits: Sequence[Edit], may_define: bool) -> tuple[Edit, ...]:
        """Return drafted edits whose templates use rules for their new choices. A new rule comes first."""
        drafts = {edit: each for edit in edits if (each := origin_of(edit.new)) and edit.rule.lhs[0] not in "<{"}
        counts = Counter(choice for draft in drafts.values() for choice in _new_choices(draft) - self._names.keys())
        choice, count = max(counts.items(), key=lambda pair: pair[::-1], default=("", 0))
        rule = self._rule(choice) if may_define and count >= _LEAST_TEMPLATES and len(choice) >= _SHORTEST else None
        names = self._names | ({choice: rule.lhs} if rule else {})
        using = (_using(names, edit, drafts[edit]) if edit in drafts else edit for edit in edits)
        return (*([Edit.add(rule)] if rule else []), *using)

    def _rule(self, choice: str) -> Rule | None:
        """Make a rule that is named after its first words, if those are free and make a plain name."""
        words, text = re.findall(r"\w+", choice.lower()), f"({choice})"
        names = ("_".join(words[:count]) for count in range(1, len(words) + 1))
        name = next((name for name in names if self._choices.get(name, choice) == choice), "")
        found = name.isascii() and name and read_back(self._meanings.source_for(f"<{name}>").with_text(text))
        if not found:
            return None
        self._choices[name], rule = choice, found[0]
        return Rule(rule.lhs, rule.rhs, origin=Origin(rule.rhs, rule.lhs, text))


def _new_choices(draft: Origin) -> set[str]:
    new, old = ({found[2] for found in _CHOICE.finditer(text or "")} for text in (draft.text, draft.before))
    return {choice for choice in new - old if choice == choice.strip() and " |" not in choice and "| " not in choice}


def _using(names: Mapping[str, str], edit: Edit, draft: Origin) -> Edit:
    """Its rule keeps the choices spelt out, so that it means the same before a new rule is written."""
    if not (choices := _new_choices(draft) & names.keys()):
        return edit

    def named(found: re.Match[str]) -> str:
        return found[0] if found[2] not in choices else names[found[2]] if found[1] == "(" else f"[{names[found[2]]}]"

    text = _CHOICE.sub(named, draft.text)
    changes = tuple(changes_between(draft.before, text)) if draft.before else ()
    return replace(edit, new=replace(edit.rule, origin=replace(draft, text=text, changes=changes)))
