"""Alexa's interaction models, as the rest of the program sees them."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.files.text import TextFile, read_text
from workbench.notations.assistants.layout import entries_of
from workbench.notations.assistants.notation import AssistantNotation
from workbench.problems import InputError

if TYPE_CHECKING:
    from workbench.notations.assistants.conversion import Outline
    from workbench.notations.assistants.templates import Templates
    from workbench.notations.names import Names

LOCALE = re.compile(r"[a-z]{2}[-_][A-Z]{2}")
_FOLDERS = ("skill-package/interactionModels/custom", "interactionModels/custom", "custom", "models", ".")
_OBJECT = re.compile(r'\s*\{\s*"')
_MODEL = re.compile(r'(?<!\\)"languageModel"\s*:\s*\{')
_BARE_MODEL = re.compile(r'\s*\{\s*"(?:invocationName|intents|types)"\s*:')


class AlexaNotation(AssistantNotation):
    name = "alexa"
    title = "Alexa's interaction model"
    suffixes, shared_suffixes = (), (".json",)
    pieces = re.compile(r'(?P<directive>"\w+"(?=\s*:))|(?P<category>\{[^{}"\s][^{}"]*\})|(?P<operator>[\[\]{}])')

    def recognise(self, file: TextFile) -> bool:
        text = file.text
        if not ((_OBJECT.match(text) or file.source.endswith(".json")) and '"intents"' in text):
            return False
        is_amazons = '"samples"' in text and ('"AMAZON.' in text or '"invocationName"' in text)
        return bool(_MODEL.search(text) or (is_amazons and _BARE_MODEL.match(text)))

    def languages_in(self, folder: Path) -> list[Path]:
        for inner in _FOLDERS:
            named = (each for each in entries_of(folder / inner) if each.suffix == ".json")
            if models := [each for each in named if LOCALE.fullmatch(each.stem) and self._is_model(each)]:
                return models
        return []

    def _is_model(self, path: Path) -> bool:
        with contextlib.suppress(InputError):
            return path.is_file() and self.recognise(read_text(path))
        return False

    def files_in(self, grammar: Path) -> list[Path]:
        return [grammar] if grammar.suffix == ".json" and self._is_model(grammar) else []

    def templates(self, files: Sequence[TextFile]) -> Templates:
        from workbench.notations.assistants.alexa.templates import Model

        return Model(files)

    def names(self, files: Sequence[TextFile]) -> Names:
        from workbench.notations.assistants.alexa.names import AlexaNames

        return AlexaNames(self.templates(files))

    def file_of(self, outline: Outline) -> str:
        from workbench.notations.assistants.alexa.writing import model_file

        return model_file(outline)

    def advise_word(self, text: str) -> str:
        return "to declare it among the intent's slots" if text.startswith("{") else "to list it under types"
