"""A checkout's intents.yaml, which declares each intent's combinations of slots."""

from dataclasses import dataclass

from workbench.notations.home_assistant.syntax.documents import Entries, data_of
from workbench.notations.repository import IMPORTANCES

Key = tuple[str, str]  # an intent, and the name of one of its combinations


@dataclass(frozen=True)
class Declaration:
    """One combination. `name_domains` and `inferred_domains` give each domain's importance."""

    intent: str
    name: str
    node: Entries
    slots: tuple[str, ...]
    name_domains: dict[str, str]
    inferred_domains: dict[str, str]
    importance: str
    has_context_area: bool
    examples: tuple[str, ...]
    response_variables: frozenset[str]

    @property
    def said_slots(self) -> set[str]:
        """The slots that a template's lists must fill."""
        return set(self.slots) - ({"domain"} if self.inferred_domains else set())


def declarations(schema: Entries) -> dict[Key, Declaration]:
    """Read all combinations. A file that does not give each its slots is not the repository's, and declares none."""
    found = {}
    for intent, node in schema.values.items():
        for name, own in node.entries("slot_combinations").items() if isinstance(node, Entries) else ():
            if not (isinstance(node, Entries) and isinstance(own, Entries) and "slots" in own.values):
                return {}
            found[intent, name] = _declaration(intent, name, own, frozenset(node.entries("response_variables")))
    return found


def _declaration(intent: str, name: str, node: Entries, variables: frozenset[str]) -> Declaration:
    named, inferred = (
        {domain: level for level, domains in node.entries(key).items() for domain in _texts(data_of(domains))}
        for key in ("name_domains", "inferred_domains")
    )
    levels = {node.text("importance"), *named.values(), *inferred.values()}
    importance = next((each for each in IMPORTANCES if each in levels), IMPORTANCES[-1])
    slots, examples, has_area = _texts(node.data("slots")), _texts(node.data("example")), node.data("context_area")
    return Declaration(intent, name, node, slots, named, inferred, importance, bool(has_area), examples, variables)


def _texts(data: object) -> tuple[str, ...]:
    return tuple(map(str, data if isinstance(data, list) else [data] if data else []))
