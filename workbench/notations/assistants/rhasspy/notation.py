"""Rhasspy's sentences, as the rest of the program sees them."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.files.text import TextFile, read_text
from workbench.notations.assistants.notation import AssistantNotation
from workbench.notations.assistants.rhasspy import layout
from workbench.problems import InputError

if TYPE_CHECKING:
    from workbench.notations.assistants.conversion import Outline
    from workbench.notations.assistants.templates import Templates
    from workbench.notations.names import Names

_HEAD = 20_000  # characters that are looked at
_OPENING = re.compile(r"(?>\s+|[#;].*)*+\[[^\[\]\n]+\][ \t]*\n")
_SECTION = re.compile(r"^[ \t]*\[.+\]", re.MULTILINE)
_BARE_LINE = re.compile(r"^[ \t]*+([^\s#;\[=][^=\n]*)$", re.MULTILINE)
_SURE_SIGNS = re.compile(r"\([^()]*\|[^()]*\)|[)>]\{\w")
_SIGNS = re.compile(rf"{_SURE_SIGNS.pattern}|<[\w.]+>|\w\{{\w|(?<!\S)\$[^\W\d]|[ \\]\[\w")


class RhasspyNotation(AssistantNotation):
    name = "rhasspy"
    title = "Rhasspy's sentences"
    suffixes, shared_suffixes = (), (".ini",)
    pieces = re.compile(
        r"""(?P<comment>^\s*[#;].*) | (?P<mother>^\s*\[.+\]|^[^=()<>]+(?==)) | (?P<features>\{[^{}]*\}|[:!][^\s()\]|{]+)
        | (?P<category><[^<>]*>|\$[^\s()\[\]{}<>|:]+|-?\d+\.\.-?\d+) | (?P<operator>\\?[()\[\]|=])""",
        re.VERBOSE,
    )

    def recognise(self, file: TextFile) -> bool:
        """It has sections, and Rhasspy's name or templates. Settings and corpora come in sections too."""
        path, head = Path(file.source), file.text[:_HEAD]
        is_ini = path.suffix.lower() == ".ini"
        if is_ini and (path.name == layout.SENTENCES or layout.INTENTS in path.parts[-3:-1]):
            return bool(_SECTION.search(head))
        signs = _SIGNS if is_ini else _SURE_SIGNS
        return bool(_OPENING.match(head)) and any(map(signs.search, _BARE_LINE.findall(head)))

    def may_be(self, file: TextFile) -> bool:
        """Whether a file that is meant as a grammar has plain sentences in sections."""
        head = file.text[:_HEAD]
        return file.source.lower().endswith(".ini") and bool(_OPENING.match(head) and _BARE_LINE.search(head))

    def languages_in(self, folder: Path) -> list[Path]:
        return layout.profiles_in(folder)

    def files_in(self, grammar: Path) -> list[Path]:
        """A file of a profile stands for all of it, since each may use the others."""
        if found := layout.ini_files(grammar):
            return found
        for profile in (each.parent for each in grammar.parents if each.name == layout.SLOTS):
            if (found := layout.ini_files(profile)) and grammar in layout.slot_files(profile):
                return found
        others = layout.ini_files(layout.profile_of(str(grammar))) if grammar.suffix == ".ini" else []
        return others if grammar.name in (each.name for each in others) and grammar.is_file() else []

    def with_referenced_files(self, files: Sequence[TextFile], encoding: str | None) -> Sequence[TextFile]:
        """Add the slots that some file names."""
        folder, found = layout.profile_of(files[0].source) / layout.SLOTS, list(files)
        present = {os.path.realpath(file.source) for file in files}
        absent = [each for each in layout.slot_files(folder.parent) if os.path.realpath(each) not in present]
        for file in found:  # which grows meanwhile
            for path in [each for each in absent if f"${each.relative_to(folder).as_posix()}" in file.text]:
                absent.remove(path)
                with contextlib.suppress(InputError):
                    found.append(read_text(path, encoding))
        return found

    def templates(self, files: Sequence[TextFile]) -> Templates:
        from workbench.notations.assistants.rhasspy.templates import Profile

        return Profile(files)

    def names(self, files: Sequence[TextFile]) -> Names:
        from workbench.notations.assistants.rhasspy.names import RhasspyNames

        return RhasspyNames(self.templates(files))

    def file_of(self, outline: Outline) -> str:
        from workbench.notations.assistants.rhasspy.writing import sentences_ini

        return sentences_ini(outline)

    def advise_word(self, text: str) -> str:
        return f"to list its values in {layout.SLOTS}/{text[1:]}" if text.startswith("$") else "to define it with ="
