"""The sentences in a home's configuration: `conversation:`, and the triggers of its automations.

Includes are followed only where sentences can stand, so the rest of a config folder is never opened.
"""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from workbench.files.text import read_text
from workbench.notations.home_assistant.loading.layout import AUTOMATIONS, CONFIGURATION, SECRETS, yaml_files
from workbench.notations.home_assistant.matching.spoken import stray_punctuation
from workbench.notations.home_assistant.syntax.documents import Entries, Items, Node, Scalar, read_node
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

    def read(self, source: str) -> None:
        """Read a configuration, a package or some automations, unless another file has included them."""
        root = self._load(os.path.normpath(source))
        if isinstance(root, Entries) and not root.values.keys() & {"trigger", "triggers"}:
            self._read_package(root)
        else:
            self._read_automations(root)

    def _load(self, source: str, by: Scalar | None = None) -> Node | None:
        if source in self.sources:
            return None
        try:
            if (text := self._text_of(source)) is None:
                self.problems += (
                    [by.warning(f"{by.text} cannot be read, so its sentences are missing", "loading")] if by else []
                )
                return None
            self.sources.append(source)
            return self._followed(read_node(text, source))
        except InputError as error:
            self.problems += [Problem(each.source, each.line, each.message, kind=BROKEN) for each in error.problems]
            return None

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
        if os.path.basename(os.path.realpath(path) if "\0" not in path else path) == SECRETS:  # noqa: PTH119
            return None
        if Path(os.path.abspath(path)).is_relative_to(os.path.abspath(self._folder)):  # noqa: PTH100
            return path
        self.problems.append(
            include.warning(f"{include.text} lies outside the config folder, and is not read", "loading")
        )
        return None

    def _entry(self, parent: Node | None, *keys: str) -> Node | None:
        """Return what stands under the first of some keys that a mapping has."""
        values = parent.values if isinstance(parent, Entries) else {}
        return self._followed(next((values[key] for key in keys if key in values), None))

    def _each(self, node: Node | None) -> Iterator[Node]:
        """Yield a list's items, with those of lists inside it. A single value counts as a list of one."""
        if isinstance(node := self._followed(node), Items):
            for item in node.items:
                yield from self._each(item)
        elif node:
            yield node

    def _read_package(self, package: Entries) -> None:
        for key, node in package.values.items():
            if (domain := key.partition(" ")[0]) == "automation":
                self._read_automations(node)
            elif domain == "conversation":
                self._read_intents(self._entry(self._followed(node), "intents"))
            elif domain == "homeassistant":
                self._read_core(self._followed(node))

    def _read_core(self, core: Node | None) -> None:
        if isinstance(code := self._entry(core, "language"), Scalar):
            self.code = code.text
        packages = self._entry(core, "packages")
        for package in map(self._followed, packages.values.values() if isinstance(packages, Entries) else ()):
            if isinstance(package, Entries):
                self._read_package(package)

    def _read_intents(self, intents: Node | None) -> None:
        for name, key in intents.keys.items() if isinstance(intents, Entries) else ():
            listing = self._entry(intents, name)
            if listing and (templates := self._templates(listing)):
                if found := _mistake_in(templates):
                    self._break(*found, "Home Assistant fails on every command until that is mended")
                else:
                    self.sentences.append(Listed(name, Entries(key.place), listing, templates, False))

    def _templates(self, listing: Node) -> tuple[Scalar, ...]:
        items = listing.items if isinstance(listing, Items) else [listing]
        if odd := next((each for each in items if not isinstance(each, Scalar)), None):
            self._break(odd, "a sentence must be text", "Put it in quotes, since it has [ { or a colon")
            return ()
        return tuple(each for each in items if isinstance(each, Scalar) and each.kind[0] != "!" and each.kind != "null")

    def _break(self, node: Node, cause: str, outcome: str) -> None:
        self.problems.append(Problem(node.place.source, node.place.line, f"{cause}. {outcome}", kind=BROKEN))

    def _read_automations(self, node: Node | None) -> None:
        for automation in (each for each in self._each(node) if isinstance(each, Entries)):
            triggers = self._conversations(self._entry(automation, "triggers", "trigger"))
            commands = {each: listing for each in triggers if (listing := self._entry(each, "command"))}
            templates = {trigger: self._templates(listing) for trigger, listing in commands.items()}
            every = [scalar for own in templates.values() for scalar in own]
            if found := _mistake_in(every) or _punctuation_in(every):
                outcome = "Home Assistant turns the whole automation off until that is mended"
                self.problems.append(found[0].warning(f"{found[1]}. {outcome}", BROKEN))
                continue
            self.sentences += [
                Listed(self._label(automation), trigger, commands[trigger], own, True)
                for trigger, own in templates.items()
                if own and trigger.data("enabled") is not False
            ]

    def _conversations(self, triggers: Node | None) -> Iterator[Entries]:
        for trigger in (each for each in self._each(triggers) if isinstance(each, Entries)):
            if "conversation" in (trigger.data("trigger"), trigger.data("platform")):
                yield trigger
            elif "triggers" in trigger.values:
                yield from self._conversations(trigger.values["triggers"])

    def _label(self, automation: Entries) -> str:
        """Make one word of an automation's name, which no other automation has."""
        said = "".join(
            c if f"_{c}".isidentifier() else " " for c in str(automation.data("alias") or "").replace("'", "")
        )
        name = "".join(word[0].upper() + word[1:] for word in said.split())
        name = name if name.isidentifier() and name != "Command" else f"Automation{name}"
        labels = (name + str(number) * (number > 1) for number in range(1, len(self._labels) + 2))
        return next(label for label in labels if self._labels.setdefault(label, automation) is automation)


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
        return [str(file) for file in found if file.suffix == ".yaml" and file.resolve().name != SECRETS]

    configuration = Configuration(home, text_of, files_in)
    configuration.read(str(home / CONFIGURATION))
    is_unread = not configuration.sources or any(
        each.severity == "error" and each.source == configuration.sources[0] for each in configuration.problems
    )
    usual = [str(home / AUTOMATIONS), *files_in(str(home / "packages"))] if is_unread else []
    for source in *usual, *map(str, further):
        configuration.read(source)
    return configuration
