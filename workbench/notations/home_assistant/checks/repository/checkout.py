"""A language's files by their part in the checkout."""

import contextlib
import re
from functools import cached_property
from pathlib import Path

from workbench.files.text import read_text
from workbench.notations.home_assistant.loading.language import Block, Language
from workbench.notations.home_assistant.loading.layout import language_of, part_of
from workbench.notations.home_assistant.loading.schema import Declaration, Key
from workbench.notations.home_assistant.syntax.documents import Entries
from workbench.problems import InputError

_VALIDATOR = "script/intentfest/validate.py"
_STRICT_LANGUAGES = re.compile(r"^SLOT_COMBO_VALIDATION_LANGUAGES = \{([^}]*)\}", re.MULTILINE)
# In August 2026 the validator did not yet hold these to the format of slot combinations.
_LENIENT = ("bg", "ca", "cs", "de", "de-CH", "es", "fr", "lt", "mn", "ro", "sl", "sv", "th", "zh-CN")


class Checkout:
    """`sentences` and `tests` have the files of slot combinations, declared or not, by intent and name."""

    def __init__(self, language: Language) -> None:
        assert language.schema
        self.language, self.declared = language, language.declared
        self.root = Path(language.schema.place.source).parent
        self.sentences: dict[Key, Entries] = {}
        self.tests: dict[Key, Entries] = {}
        self.others: dict[str, list[Entries]] = {"sentences": [], "tests": [], "rules": [], "lists": []}
        self.code = language.code
        for document in language.documents:
            folder, *below = part_of(document.place.source, self.root) or ("",)
            self.code = language_of(document.place.source) or self.code if folder == "sentences" else self.code
            if len(below) == 3 and folder in ("sentences", "tests") and below[2].endswith(".yaml"):
                files = self.sentences if folder == "sentences" else self.tests
                files[below[1], below[2].removesuffix(".yaml")] = document
            elif folder in self.others:
                self.others[folder].append(document)

    @staticmethod
    def of(language: Language) -> "Checkout | None":
        """Return None unless the files are a checkout's, with its list of intents, and no home's lie over them."""
        return Checkout(language) if language.declared and not any(each.is_own for each in language.blocks) else None

    def path(self, folder: str, intent: str, name: str = "") -> str:
        """Return where a language's file for an intent, or for one of its combinations, belongs."""
        return str(self.root / folder / self.code / (f"{intent}/{name}.yaml" if name else f"{intent}.yaml"))

    def declaration_of(self, block: Block | None) -> Declaration | None:
        return self.declared.get((block.intent, block.combination)) if block else None

    @cached_property
    def is_strict(self) -> bool:
        """Whether the validator holds this language to the whole format. Its text is read, and never run."""
        with contextlib.suppress(InputError):
            if listed := _STRICT_LANGUAGES.search(read_text(self.root / _VALIDATOR).text):
                return f'"{self.code}"' in listed[1]
        return self.code not in _LENIENT

    @cached_property
    def rule_names(self) -> set[str]:
        return {name for document in self.others["rules"] for name in document.entries("expansion_rules")}

    @cached_property
    def list_names(self) -> set[str]:
        return {"name", "area", "floor", *(name for each in self.others["lists"] for name in each.entries("lists"))}
