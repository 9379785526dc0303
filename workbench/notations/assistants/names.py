"""The names in an assistant's templates."""

from workbench.execution.pauses import with_pauses
from workbench.grammar.rules import shown_name
from workbench.notations.assistants.templates import Templates
from workbench.notations.names import Mention, Names
from workbench.notations.speech.nodes import Reference, walk


class AssistantNames(Names):
    """It finds any category, and renames none. A subclass renames those whose names its files define."""

    def __init__(self, templates: Templates) -> None:
        self._templates = templates

    def mentions(self, category: str) -> list[Mention]:
        templates = self._templates
        firsts = [own[0].line.extent for name, own in templates.by_category.items() if shown_name(name) == category]
        heads = [templates.intents[category]] if category in templates.intents else firsts
        uses = [
            Mention(template.line.place(node.start, node.end), "use")
            for own in templates.by_category.values()
            for template in with_pauses(own)
            for node in walk(template.body)
            if isinstance(node, Reference) and shown_name(template.category_of(node)) == category
        ]
        return [Mention(place.start, "definition") for place in heads if not category.startswith("{")] + uses

    def obstacle(self, category: str) -> str:
        if category in self._templates.intents or category.startswith("$"):
            return "its name is that of a file"
        return "it is no named rule, but a slot that the application asks for by this name"
