"""A skill's files for OpenVoiceOS, as the rest of the program sees them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.files.folders import files_below
from workbench.files.text import TextFile
from workbench.notations.assistants.layout import LANGUAGE, entries_of, name_of
from workbench.notations.assistants.notation import AssistantNotation

if TYPE_CHECKING:
    from workbench.notations.assistants.conversion import Outline
    from workbench.notations.assistants.templates import Templates

SUFFIXES = INTENT, VOCABULARY, ENTITY = ".intent", ".voc", ".entity"
_PARENTS = ("locale", "vocab")  # of the languages' folders. The first hides the second


class OvosNotation(AssistantNotation):
    name = "ovos"
    title = "OpenVoiceOS's intents"
    suffixes, shared_suffixes = (), SUFFIXES  # as `suffixes`, the corpus reader would look for tests in such files
    pieces = re.compile(r"(?P<comment>^\s*(?:#|//).*)|(?P<category>\{+[^{}]*\}+|:0\b|\*)|(?P<operator>[()\[\]|])")

    def recognise(self, file: TextFile) -> bool:
        """Other programs have .voc files too, so those count only in a language's folder."""
        path = Path(file.source)
        return self.may_be(file) and (path.suffix.lower() == INTENT or any(map(_is_language, path.parents[:2])))

    def may_be(self, file: TextFile) -> bool:
        return file.source.lower().endswith(SUFFIXES)

    def languages_in(self, folder: Path) -> list[Path]:
        """A skill has its languages at its top or in its Python package."""
        entries = entries_of(folder)
        suffixes = {each.suffix for each in entries if each.is_file()}
        has_only_resources = suffixes and suffixes.issubset(SUFFIXES)
        if INTENT in suffixes or has_only_resources or (_is_language(folder) and _resources_below(folder)):
            return [folder]
        packages = [each for each in entries if "skill" in each.name or each.name == "res"]
        parents = [top / name for top in (folder, *packages) for name in _PARENTS]
        found: dict[str, Path] = {}
        for parent in [folder] if name_of(folder) in _PARENTS else parents:
            for each in entries_of(parent):
                if LANGUAGE.fullmatch(each.name.lower()) and _resources_below(each):
                    found.setdefault(each.name.lower(), each)
        return list(found.values())

    def files_in(self, grammar: Path) -> list[Path]:
        files = _resources_below(grammar) if self.languages_in(grammar) else []
        return sorted(files, key=lambda file: SUFFIXES.index(file.suffix)) or [grammar] * _is_resource(grammar)

    def templates(self, files: Sequence[TextFile]) -> Templates:
        from workbench.notations.assistants.ovos.templates import Skill

        return Skill(files)

    def file_of(self, outline: Outline) -> str:
        from workbench.notations.assistants.ovos.templates import intent_file

        return intent_file(outline)


def _is_language(folder: Path) -> bool:
    return name_of(folder / "..") in _PARENTS or bool(re.fullmatch(r"[a-z]{2}-[A-Za-z]{2}", name_of(folder)))


def _is_resource(path: Path) -> bool:
    return path.suffix in SUFFIXES and path.is_file()


def _resources_below(folder: Path) -> list[Path]:
    return list(filter(_is_resource, files_below(folder))) if entries_of(folder) else []
