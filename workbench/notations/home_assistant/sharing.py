"""Giving a choice that an edit writes into several templates a rule of its own."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule
from workbench.notations.home_assistant.drafting import changes_between, read_back
from workbench.notations.home_assistant.meanings import Meanings
from workbench.notations.home_assistant.origin import Origin, origin_of

_LEAST_TEMPLATES = 3
# Three or more alternatives of plain words, which touch no other text.
_CHOICE = re.compile(r"(?<![^\s\[(|;])\((?:[\w' ]+\|){2,}[\w' ]+\)(?![^\s\])|;])")


class Sharer:
    """Names new expansion rules. Within one list of repairs, no two different ones get the same name."""

    def __init__(self, meanings: Meanings) -> None:
        self._meanings, language = meanings, meanings.language
        self._names = dict.fromkeys([*language.rules, *(name for block in language.blocks for name in block.rules)], "")
        self._names |= {name[1:-1]: "" for name in meanings.grammar.categories if name.startswith("<")}

    def shared(self, edits: Sequence[Edit]) -> tuple[Edit, ...]:
        """Return drafted edits with the rule first, if they write one choice often enough."""
        drafts = {edit: draft for edit in edits if (draft := origin_of(edit.new)) and draft.before}
        counts = Counter(
            choice
            for draft in drafts.values()
            for choice in set(_CHOICE.findall(draft.text))
            if choice not in str(draft.before)
        )
        choice, count = max(counts.items(), key=lambda pair: pair[::-1], default=("", 0))
        if count < _LEAST_TEMPLATES or not (rule := self._rule(choice)):
            return tuple(edits)
        return Edit.add(rule), *(
            _using(rule.lhs, choice, each, drafts[each]) if each in drafts else each for each in edits
        )

    def _rule(self, choice: str) -> Rule | None:
        """Make a rule that is named after its first words, if those are free and make a plain name."""
        words = re.findall(r"\w+", choice.lower())
        names = ("_".join(words[:count]) for count in range(1, len(words) + 1))
        name = next((name for name in names if self._names.get(name, choice) == choice), "")
        found = name.isascii() and name and read_back(self._meanings.source_for(f"<{name}>").with_text(choice))
        if not found:
            return None
        self._names[name], rule = choice, found[0]
        return Rule(rule.lhs, rule.rhs, origin=Origin(rule.rhs, rule.lhs, choice))


def _using(name: str, choice: str, edit: Edit, draft: Origin) -> Edit:
    """Its rule keeps the choice spelt out, so that it means the same before the new rule is written."""
    text = _CHOICE.sub(lambda found: name if found[0] == choice else found[0], draft.text)
    origin = replace(draft, text=text, changes=tuple(changes_between(str(draft.before), text)))
    return replace(edit, new=replace(edit.rule, origin=origin))
