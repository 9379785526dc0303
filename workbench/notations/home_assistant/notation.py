"""Home Assistant's templates, as the rest of the program sees them.

Every file that is opened is shown to `recognise`. So the rest of this package, which is slow to load, is imported only
by the methods that need it.
"""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.files.text import TextFile
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Place, Rule, Word, shown_name
from workbench.grammar.sentences import Sentence
from workbench.notations.base import Conversion, Editor, Highlight, Notation, Option, Replacement
from workbench.notations.home_assistant.loading import layout
from workbench.notations.names import Names
from workbench.notations.repairs import RepairGuide
from workbench.notations.repository import Matcher, Repository, Win
from workbench.problems import InputError, Problem, counted, refusal

if TYPE_CHECKING:
    from workbench.notations.home_assistant.loading.merging import Merging


@dataclass(frozen=True)
class HomeAssistantNotation(Notation):
    """A rule is shown as `NAME: template`, where the name is an intent, a `<rule>` or a `{list}`.

    `built_in` and `code` are a person's choices, as `Merging` takes them. `files` are those that it was fitted to.
    """

    built_in: str = ""
    code: str = ""
    files: Sequence[TextFile] = field(default=(), compare=False, repr=False)

    name = layout.NAME
    title = "Home Assistant's templates"
    suffixes = layout.SUFFIXES
    begun_reference = re.compile(r"[<{][^\s<>{}]*$")
    has_layout, has_weights = True, False
    overruling, names_each_use = "--no-built-in leaves it out", True
    undefined_outcome = " Home Assistant fails on each sentence that gets this far, even a built-in command"

    def fitted(self, files: Sequence[TextFile], choices: Mapping[str, str]) -> Notation:
        return HomeAssistantNotation(choices.get("built-in", ""), choices.get("language", ""), files)

    @property
    def _merging(self) -> "Merging":
        from workbench.notations.home_assistant.loading.merging import Merging

        return Merging(self.built_in, self.code)

    def describe(self) -> str:
        return self._description

    @cached_property
    def _description(self) -> str:
        try:
            return self._merging.description(self.files) if self.files else ""
        except InputError:  # reading says what is wrong
            return ""

    def options(self) -> list[Option]:
        chosen = [Option("built-in", self.built_in, self.built_in)] * (self.built_in not in ("", "none"))
        return [Option("built-in", "none", "Left out"), *chosen] if self.built_in or self.describe() else []

    def built_in_file(self, grammar: Grammar) -> TextFile | None:
        from workbench.notations.home_assistant.matching.matcher import TemplateMatching

        matching = grammar.matching
        if not (isinstance(matching, TemplateMatching) and (source := matching.built_in)):
            return None
        return TextFile("\n".join(matching.language.lines(source)), source)

    def is_read_only(self, source: str) -> bool:
        return layout.is_read_only(source)

    def shared_files(self, files: Sequence[TextFile]) -> set[str]:
        from workbench.notations.home_assistant.loading.home import Home

        return set() if self.may_have_repository(files) else Home(files).shared_files

    def excuse(self, path: str, error: InputError) -> Problem | None:
        if not layout.custom_language(path):
            return None
        message = f"{error.problems[0].message}. Home Assistant fails on every command until it is mended or deleted"
        return Problem(path, 1, message, "warning", "broken")

    def recognise(self, file: TextFile) -> bool:
        text = file.text if "language:" in file.text or "sentences:" in file.text else ""  # far quicker than a pattern
        if layout.TEMPLATE_KEYS.search(text) and re.search("^ *(?:- )?(?:language|sentences):", text, re.M):
            return True
        return file.source.lower().endswith(self.suffixes) and not layout.holds_tests(file)

    def files_of(self, paths: Sequence[str]) -> list[str] | None:
        return layout.files_of(paths)

    def owns(self, folder: str) -> bool:
        return any(os.path.isdir(Path(folder, name)) for name in (layout.CUSTOM, layout.STORAGE))  # noqa: PTH112

    def grammars_in(self, path: str) -> list[str]:
        return list(map(str, folders)) if (folders := layout.languages_in(Path(path)))[1:] else []

    def corpus_of(self, path: str) -> str | None:
        return layout.tests_of(path)

    def read(self, files: Sequence[TextFile]) -> Grammar:
        from workbench.notations.home_assistant.loading.reading import read_grammar

        return read_grammar(files, self._merging)

    def is_stray(self, path: str, data: bytes) -> bool:
        return layout.is_stray(path, data)

    def read_tests(self, file: TextFile) -> list[Sentence] | None:
        if not layout.holds_tests(file):
            return None
        from workbench.notations.home_assistant.loading.tests import read_tests

        return read_tests(file)

    def add_test(self, files: Sequence[TextFile], grammar: Grammar, win: Win, match: Matcher) -> list[Replacement]:
        from workbench.notations.home_assistant.checks.repository.verdict import repository_of
        from workbench.notations.home_assistant.editing.new_tests import TestWriter
        from workbench.notations.home_assistant.matching.matcher import TemplateMatching

        assert isinstance(grammar.matching, TemplateMatching)
        return TestWriter(grammar.matching, repository_of(grammar.matching), win).replacements(files, match)

    def read_speech_to_phrase(self, files: Sequence[TextFile]) -> Grammar:
        from workbench.notations.home_assistant.loading.reading import read_grammar

        return read_grammar(files, self._merging, speech_to_phrase=True)

    def may_have_repository(self, files: Sequence[TextFile]) -> bool:
        return any(file.source.endswith(layout.SCHEMA) for file in files)

    def repository(self, grammar: Grammar) -> Repository | None:
        from workbench.notations.home_assistant.matching.matcher import TemplateMatching

        if not (isinstance(grammar.matching, TemplateMatching) and grammar.matching.language.declared):
            return None
        from workbench.notations.home_assistant.checks.repository.verdict import repository_of

        return repository_of(grammar.matching)

    def kinds_of_word(self) -> Sequence[type[Word]]:
        from workbench.notations.home_assistant.matching.terminals import Number, OpenWord, PlacedNumber

        return OpenWord, Number, PlacedNumber

    def guide(self, grammar: Grammar) -> RepairGuide:
        from workbench.notations.home_assistant.editing.guide import TemplateGuide

        return TemplateGuide(grammar)

    def reference(self, name: str) -> str | None:
        return name if name.startswith(("<", "{")) else None

    def read_rules(self, text: str, grammar: Grammar | None = None, *, features: bool = False) -> list[Rule]:
        from workbench.notations.home_assistant.loading.reading import read_typed

        return [read_typed(text, grammar)]

    def read_category(self, text: str) -> Rule:
        if not re.fullmatch(r"\w+|<[^<>]+>|\{[^{}]+\}", text.strip()):
            raise refusal("category", f"{text[:40]!r} is no intent, <rule> or {{list}}")
        return Rule(text.strip(), ())

    def spell(self, rule: Rule) -> str:
        from workbench.notations.home_assistant.compiling.categories import START, owner_of
        from workbench.notations.home_assistant.compiling.origin import origin_of
        from workbench.notations.home_assistant.editing.spelling import RoughSpeller

        if origin := origin_of(rule):
            return str(origin)
        if rule.lhs == START and len(rule.rhs) == 1 and isinstance(rule.rhs[0], str):  # a new intent
            return f"{START}: {shown_name(rule.rhs[0])}"
        return f"{shown_name(owner_of(rule.lhs))}: {RoughSpeller(False).side(rule.rhs)}"

    def show(self, rule: Rule) -> str:
        return self.spell(rule)

    def category_named(self, name: str) -> str:
        return f"<{name}>"

    def advise_undefined(self, name: str) -> str:
        if name not in ("<name>", "<area>", "<floor>"):
            return ""
        return f"Home Assistant dropped this rule during 2026. Write the list instead: [the] {{{name[1:-1]}}}"

    def advise_word(self, text: str) -> str:
        if text.startswith("{"):
            return "to define it under lists"
        return f"the word {text[1:-1]}, without brackets, or to define it under expansion_rules"

    def spell_grammar(self, grammar: Grammar) -> str:
        from workbench.notations.home_assistant.editing.writing import file_of_rules

        return file_of_rules(self.portable(grammar, []) if grammar.notation == self.name else grammar, [])

    def convert(self, grammar: Grammar, origin: Notation | None, files: Sequence[TextFile]) -> Conversion:
        from workbench.notations.home_assistant.editing.writing import file_of_language, file_of_rules

        losses = origin.extras(files) if origin else []
        if not isinstance(origin, HomeAssistantNotation):
            return Conversion(file_of_rules(grammar, losses), tuple(losses))
        language = replace(origin._merging, built_in="none").language(files)  # noqa: SLF001 (the same class)
        losses += ["that triggers start automations: they are intents now"] * any(b.is_trigger for b in language.blocks)
        if any(value.is_name for slot_list in language.lists.values() for value in slot_list.values or ()):
            losses.append("the names of devices, areas and floors")
        return Conversion(file_of_language(language), tuple(losses))

    def portable(self, grammar: Grammar, losses: list[str]) -> Grammar:
        from workbench.notations.home_assistant.editing.exporting import plain_grammar

        return plain_grammar(grammar.own, losses)

    def extras(self, files: Sequence[TextFile]) -> list[str]:
        own = (file for file in files if not self.is_read_only(file.source))
        lines = (line for file in own for line in file.text.split("\n") if "#" in line)
        comments = sum(any(piece.style == "comment" for piece in self.highlight(line)) for line in lines)
        return [counted(comments, "comment")] if comments else []

    def editor(self, files: Sequence[TextFile]) -> Editor:
        from workbench.notations.home_assistant.editing.editor import TemplateEditor

        return TemplateEditor(self._merging.language(files))

    def names(self, files: Sequence[TextFile]) -> Names:
        from workbench.notations.home_assistant.editing.names import TemplateNames

        return TemplateNames(self._merging.language(files), files)

    def places(self, rule: Rule) -> dict[tuple[int, ...], Place]:
        from workbench.notations.home_assistant.compiling.places import places_of

        return places_of(rule)

    def highlight(self, line: str) -> Iterator[Highlight]:
        from workbench.notations.home_assistant.syntax.highlighting import highlight

        return highlight(line)

    def weight_warnings(self, grammar: Grammar, path: str) -> list[Problem]:
        message = (
            "templates have no place for probabilities, and stay as they are. `workbench train -o X.pcfg` keeps them"
        )
        return [Problem(path, 1, message, "warning", "weights")]
