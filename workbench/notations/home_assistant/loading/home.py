"""A user's files, sorted by what Home Assistant does with each."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePath

from workbench.files.text import TextFile
from workbench.notations.home_assistant.loading.configuration import BROKEN, Configuration, Listed
from workbench.notations.home_assistant.loading.layout import (
    AUTOMATIONS,
    CONFIGURATION,
    CUSTOM,
    STORAGE,
    custom_language,
    is_in_checkout,
)
from workbench.notations.home_assistant.loading.lists import NAME_LISTS, Value
from workbench.notations.home_assistant.loading.registries import DEVICES, ENTITIES, REGISTRIES, entities_in, places_in
from workbench.notations.home_assistant.syntax.documents import Entries, Items, read_node
from workbench.problems import InputError, Problem

_OF_TEMPLATES = {"language", "intents", "lists", "expansion_rules", "skip_words", "data", "tests", *NAME_LISTS.values()}
_OF_CONFIGURATION = {"automation", "conversation", "homeassistant", "trigger", "triggers"}


class Home:
    """`template_files` are left for a Language to read. `folder` is the config folder, if the files are a whole one."""

    def __init__(self, files: Sequence[TextFile]) -> None:
        self.files, self.folder = files, _config_folder(files)
        self.is_over_checkout = any(is_in_checkout(file.source) for file in files) and not self.folder
        self.problems: list[Problem] = []
        self.names: dict[str, tuple[Value, ...]] = {}
        self._read_registries({PurePath(file.source).name: file for file in files if is_registry(file.source)})
        configuration = self._read_configuration([file for file in files if not is_registry(file.source)])
        self.sentences: list[Listed] = configuration.sentences
        self.problems += configuration.problems
        sources = (file.source for file in files)
        self.shared_files = {s for s in sources if os.path.normpath(s) in configuration.sources or is_registry(s)}
        self.template_files = [f for f in files if f.source not in self.shared_files and self._is_loaded(f)]
        self.custom_folder = next(filter(None, (custom_language(file.source) for file in files)), "")
        self.code = configuration.code

    def keep_to(self, language: str) -> None:
        """Leave out the custom sentences that Home Assistant does not load for a language."""
        others = [file for file in self.template_files if custom_language(file.source) not in (None, "", language)]
        for file in others[:1]:
            message = f"for {language}, Home Assistant looks only in {CUSTOM}/{language}, and never loads this folder"
            self.problems.append(Problem(file.source, 1, message, "warning", "loading"))
        self.template_files = [file for file in self.template_files if file not in others]
        self.custom_folder = language

    def _read_registries(self, files: dict[str, TextFile]) -> None:
        for name, key in REGISTRIES.items():
            try:
                if name == ENTITIES and name in files:
                    self.names["name"] = entities_in(files[name], files.get(DEVICES))
                elif name != DEVICES and (name in files or ENTITIES in files):  # a home may have no floors
                    self.names[key.removesuffix("s")] = places_in(files[name], key) if name in files else ()
            except InputError as error:
                self.problems += [replace(each, kind=BROKEN) for each in error.problems]

    def _read_configuration(self, files: Sequence[TextFile]) -> Configuration:
        texts = {os.path.normpath(file.source): file.text for file in files}

        def files_in(folder: str) -> list[str]:
            return [each for each in texts if Path(folder) in Path(each).parents and each.endswith(".yaml")]

        folder = self.folder or (Path(files[0].source).parent if files else Path())
        configuration = Configuration(folder, texts.get, files_in)
        for file in sorted(files, key=lambda each: PurePath(each.source).name != CONFIGURATION):
            if os.path.normpath(file.source) not in configuration.sources and self._is_configuration(file):
                configuration.read(file.source)
        return configuration

    def _is_configuration(self, file: TextFile) -> bool:
        if custom_language(file.source) is not None or (self.is_over_checkout and is_in_checkout(file.source)):
            return False
        if PurePath(file.source).name in (CONFIGURATION, AUTOMATIONS):
            return True
        try:
            root = read_node(file.text, file.source)
        except InputError:
            return False
        if isinstance(root, Items):
            return any(isinstance(each, Entries) and each.values.keys() & _OF_CONFIGURATION for each in root.items)
        keys = {key.partition(" ")[0] for key in root.values} if isinstance(root, Entries) else set()
        is_package = bool(self.folder) or "packages" in PurePath(file.source).parts
        return bool(keys & _OF_CONFIGURATION or (is_package and keys)) and not keys & _OF_TEMPLATES

    def _is_loaded(self, file: TextFile) -> bool:
        """Whether Home Assistant would find a file among its custom sentences. If not, say why."""
        folder, name = custom_language(file.source), PurePath(file.source)
        if folder is None or not (folder == "" or name.suffix != ".yaml"):
            return True
        if folder:
            message = f"Home Assistant never loads this file, since it takes only *.yaml. Rename it to {name.stem}.yaml"
        else:
            message = f"Home Assistant never loads this file. Move it into its language's folder, such as {CUSTOM}/en"
        self.problems.append(Problem(file.source, 1, message, "warning", "loading"))
        return not (folder or self.folder)


def is_registry(source: str) -> bool:
    path = PurePath(source)
    return path.name in REGISTRIES and path.parent.name == STORAGE


def _config_folder(files: Sequence[TextFile]) -> Path | None:
    paths = [Path(file.source) for file in files]
    has_custom = any(custom_language(file.source) is not None for file in files)
    mains = (each.parent for each in paths if each.name == CONFIGURATION or (has_custom and each.name == AUTOMATIONS))
    return next(mains, None) or next((each.parents[1] for each in paths if is_registry(str(each))), None)
