"""The names of an interaction model's intents and slot types."""

import re
from collections.abc import Iterator

from workbench.notations.assistants.alexa.json_text import Value, read_json
from workbench.notations.assistants.names import AssistantNames
from workbench.notations.names import Mention, Role
from workbench.notations.speech.nodes import Document, Mistake


class AlexaNames(AssistantNames):
    """The dialog model repeats the names of the language model, and follows them."""

    pattern, advice = re.compile(r"[A-Za-z][A-Za-z_]*"), "the letters A to Z and _"

    def obstacle(self, category: str) -> str:
        if category.startswith("AMAZON."):
            return "Alexa itself knows it by this name"
        return super().obstacle(category) if category.startswith("{") else ""

    def mentions(self, category: str) -> list[Mention]:
        if category.startswith("{"):
            return super().mentions(category)
        document = Document(self._templates.files[0])
        try:
            top = read_json(document.file.text)
        except Mistake:
            return []
        lists = ("intents",) if category in self._templates.intents else ("types", "slots")
        found = ((value, role) for value, role in _names(top, lists) if value.string == category)
        return [Mention(document.place(value.start + 1, value.end - 1), role) for value, role in found]


def _names(top: Value, lists: tuple[str, ...]) -> Iterator[tuple[Value, Role]]:
    """Yield the name of each item of some lists, or for a slot its type."""
    pending = [top]
    while pending:
        value = pending.pop()
        pending += value.children
        is_use = value.key == "slots" or (value.parent is not None and value.parent.key == "dialog")
        for item in value.children if value.key in lists else ():
            if name := item.get("type" if value.key == "slots" else "name"):
                yield name, "use" if is_use else "definition"
