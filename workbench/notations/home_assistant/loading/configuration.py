"""The sentences in a home's configuration: `conversation:`, and the triggers of its automations.

Includes are followed only where sentences can stand, so the rest of a config folder is never opened.
"""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from workbench.files.text import read_text
from workbench.notations.home_assistant.loading.layout import AUTOMATIONS, CONFIGURATION, is_secret, yaml_files
from workbench.notations.home_assistant.matching.spoken import stray_punctuation
from workbench.notations.home_assistant.syntax.documents import (
    Entries,
    Items,
    Node,
    Scalar,
    needs_quotes,
    read_node,
    repeated_key,
)
from workbench.notations.home_assistant.syntax.templates import Mistake, parse_template
from workbench.problems import InputError, Problem

BROKEN = "broken"  # the kind of a warning about what Home Assistant cannot load
_MOUNTS = ("/config/", "/homeassistant/")  # where Home Assistant sees the config folder


class Listed(NamedTuple):
    """The `templates` of an intent or a trigger. `listing` is their list, or the only one."""

    intent: str
    node: Entries
    listing: Node
    templates: tuple[Scalar, ...]
    is_trigger: bool


class Configuration:
    """`text_of` gives a file's text or None, and `files_in` the YAML files below a folder."""

    def __init__(
        self, folder: str | Path, text_of: Callable[[str], str | None], files_in: Callable[[str], Sequence[str]]
    ) -> None:
        self._folder, self._text_of, self._files_in = Path(folder), text_of, files_in
        self.sources: list[str] = []
        self.sentences: list[Listed] = []
        self.problems: list[Problem] = []
        self.code = ""  # of the home's language, if it is set here
        self._labels: dict[str, Entries] = {}
        self._roots: dict[str, Node | None] = {}
        self._seen: set[Node] = set()

    def read(self, source: str) -> None:
        """Read a configuration, a package or some automations, unless another file has included them."""
        try:
            root = self._load(os.path.normpath(source))
            if isinstance(root, Entries) and not root.values.keys() & {"trigger", "triggers"}:
                self._read_package(root)
            else:
                self._read_automations(root)
        except RecursionError:
            self.problems.append(Problem(source, 1, "its includes are nested too deeply", kind=BROKEN))

    def _load(self, source: str, by: Scalar | None = None) -> Node | None:
        if source in self.sources:
            return self._roots.get(source)
        try:
            if (text := self._text_of(source)) is None:
                self._warn(by, f"{by and by.text} cannot be read, so its sentences are missing")
                return None
            self.sources.append(source)
            self._roots[source] = self._followed(read_node(text, source))
        except InputError as error:
            self.problems += [replace(each, kind=BROKEN) for each in error.problems]
        return self._roots.get(source)

    def _warn(self, node: Node | None, message: str) -> None:
        self.problems += [node.warning(message, "loading")] if node else []

    def _is_new(self, node: Node) -> bool:
        """Whether a package or an automation comes for the first time. Includes can form a loop."""
        is_new = node not in self._seen
        self._seen.add(node)
        return is_new

    def _followed(self, node: Node | None) -> Node | None:
        """Return what a node stands for, after any include. A secret stands for nothing."""
        if not (isinstance(node, Scalar) and node.kind.startswith("!")):
            return node
        if not node.kind.startswith("!include") or (path := self._path_in(node)) is None:
            return None
        if node.kind == "!include":
            return self._load(path, node)
        found = {source: root for source in self._files_in(path) if (root := self._load(os.path.normpath(source)))}
        if node.kind.endswith("_list"):
            return Items(node.place, False, list(found.values()))
        if "merge" not in node.kind:
            return Entries(node.place, values=dict(found))
        merged = Entries(node.place)
        for each in (each for each in found.values() if isinstance(each, Entries)):
            merged.values, merged.keys = merged.values | each.values, merged.keys | each.keys
        return merged

    def _path_in(self, include: Scalar) -> str | None:
        mounted = next((include.text.removeprefix(each) for each in _MOUNTS if include.text.startswith(each)), None)
        path = os.path.normpath(self._folder / mounted if mounted else Path(include.place.source).parent / include.text)
        if "\0" in path or is_secret(path):
            return None
        if Path(os.path.abspath(path)).is_relative_to(os.path.abspath(self._folder)):  # noqa: PTH100
            return path
        self._warn(include, f"{include.text} lies outside the config folder, and is not read")
        return None

    def _entry(self, parent: Node | None, *keys: str) -> Node | None:
        """Return what stands under the first of some keys that a mapping has."""
        values = parent.values if isinstance(parent, Entries) else {}
        return self._followed(next((values[key] for key in keys if key in values), None))

    def _each(self, node: Node | None) -> Iterator[Node]:
        """Yield a list's items, with those of lists inside it. A single value counts as a list of one."""
        seen, pending = set[Node](), [node]
        while pending:
            if (node := pending.pop()) is None or node in seen:
                continue
            seen.add(node)
            if isinstance(inner := self._followed(node), Items):
                pending += reversed(inner.items)
            elif inner:
                yield inner

    def _read_package(self, package: Entries) -> None:
        self._name_repeats(package, ("automation", "conversation", "homeassistant"))
        for key, node in package.values.items() if self._is_new(package) else ():
            if (domain := key.partition(" ")[0]) == "automation":
                self._read_automations(node)
            elif domain == "conversation":
                self._read_intents(self._entry(self._followed(node), "intents"))
            elif domain == "homeassistant":
                self._read_core(self._followed(node))

    def _name_repeats(self, parent: Entries, names: Collection[str]) -> None:
        for key in (each for each in parent.overruled if each.text in names):
            self._warn(key, repeated_key(parent, key))

    def _read_core(self, core: Node | None) -> None:
        if isinstance(code := self._entry(core, "language"), Scalar):
            self.code = code.text
        packages = self._entry(core, "packages")
        for package in map(self._followed, packages.values.values() if isinstance(packages, Entries) else ()):
            if isinstance(package, Entries):
                self._read_package(package)

    def _read_intents(self, intents: Node | None) -> None:
        if not isinstance(intents, Entries):
            return
        self._name_repeats(intents, intents.keys)
        for name, key in intents.keys.items():
            listing, templates = self._templates(self._entry(intents, name))
            if found := _mistake_in(templates):
                self._break(*found, "Home Assistant fails on every command until that is mended")
            elif listing and templates:
                self.sentences.append(Listed(name, Entries(key.place), listing, templates, False))

    def _templates(self, listing: Node | None) -> tuple[Node | None, tuple[Scalar, ...]]:
        """Return where a further sentence would go, and the sentences."""
        parts = [listing] if listing else []
        if isinstance(listing, Items) and any(each.place.source != listing.place.source for each in listing.items):
            parts = listing.items  # the files of a folder
        items = [each for part in parts for each in (part.items if isinstance(part, Items) else [part])]
        if odd := next((each for each in items if not isinstance(each, Scalar)), None):
            self._break(odd, "a sentence must be text", "Put it in quotes, since it has [ { or a colon")
            return None, ()
        texts = [each for each in items if isinstance(each, Scalar) and each.kind[0] != "!" and each.kind != "null"]
        for scalar in (each for each in texts if each.kind == "bool"):
            self._warn(scalar, needs_quotes(scalar))
        return next(reversed(parts), None), tuple(each for each in texts if each.kind != "bool")

    def _break(self, node: Node, cause: str, outcome: str) -> None:
        self.problems.append(Problem(node.place.source, node.place.line, f"{cause}. {outcome}", kind=BROKEN))

    def _read_automations(self, node: Node | None) -> None:
        for automation in (each for each in self._each(node) if isinstance(each, Entries) and self._is_new(each)):
            triggers = list(self._conversations(self._entry(automation, "triggers", "trigger")))
            for trigger in (each for each in triggers if "command" not in each.values):
                self._warn(trigger, "this trigger has no command:, so Home Assistant turns its automation off")
            commands = {trigger: self._templates(self._entry(trigger, "command")) for trigger in triggers}
            every = [scalar for _, templates in commands.values() for scalar in templates]
            if found := _mistake_in(every) or _punctuation_in(every):
                outcome = "Home Assistant turns the whole automation off until that is mended"
                self.problems.append(found[0].warning(f"{found[1]}. {outcome}", BROKEN))
                continue
            enabled = {each: own for each, own in commands.items() if own[1] and each.data("enabled") is not False}
            for trigger, (listing, templates) in enabled.items():
                name = f"{_text(automation, 'alias')} {_text(trigger, 'id') * (len(enabled) > 1)}"
                self.sentences.append(Listed(self._label(name, trigger), trigger, listing or trigger, templates, True))

    def _conversations(self, triggers: Node | None) -> Iterator[Entries]:
        for trigger in (each for each in self._each(triggers) if isinstance(each, Entries)):
            if "conversation" in (trigger.data("trigger"), trigger.data("platform")):
                yield trigger
            elif "triggers" in trigger.values:
                yield from self._conversations(trigger.values["triggers"])

    def _label(self, title: str, trigger: Entries) -> str:
        """Make one word of a title, which no other trigger has. An automation may act differently on each."""
        said = "".join(each if f"_{each}".isidentifier() else " " for each in title.replace("'", ""))
        name = "".join(word[0].upper() + word[1:] for word in said.split())
        name = name if name.isidentifier() and name != "Command" else f"Automation{name}"
        labels = (name + str(number) * (number > 1) for number in range(1, len(self._labels) + 2))
        return next(label for label in labels if self._labels.setdefault(label, trigger) is trigger)


def _text(parent: Entries, key: str) -> str:
    return node.text if isinstance(node := parent.values.get(key), Scalar) else ""


def _mistake_in(templates: Sequence[Scalar]) -> tuple[Scalar, str] | None:
    for scalar in templates:
        try:
            parse_template(scalar.text)
        except Mistake as mistake:
            return scalar, mistake.described(scalar.text)
    return None


def _punctuation_in(templates: Sequence[Scalar]) -> tuple[Scalar, str] | None:
    signs = ((scalar, stray_punctuation(scalar.text)) for scalar in templates)
    return next(
        ((scalar, f"a trigger may not have punctuation: delete the {sign}") for scalar, sign in signs if sign), None
    )


def configuration_on_disk(home: Path, further: Sequence[Path] = ()) -> Configuration:
    """Read a config folder. Without its main file, its automations and packages are taken where they usually are."""

    def text_of(source: str) -> str | None:
        try:
            return read_text(source).text if Path(source).is_file() else None
        except (InputError, OSError, ValueError):
            return None

    def files_in(folder: str) -> list[str]:
        found = yaml_files(Path(folder)) if os.path.isdir(folder) else []  # noqa: PTH112
        return [str(file) for file in found if file.suffix == ".yaml"]

    configuration = Configuration(home, text_of, files_in)
    configuration.read(str(home / CONFIGURATION))
    is_unread = not configuration.sources or any(
        each.severity == "error" and each.source == configuration.sources[0] for each in configuration.problems
    )
    usual = [str(home / AUTOMATIONS), *files_in(str(home / "packages"))] if is_unread else []
    for source in *usual, *map(str, further):
        configuration.read(source)
    return configuration
