"""Home Assistant's templates, as the rest of the program sees them.

Every file that is opened is shown to `recognise`. So the rest of this package, which is slow to load, is imported only
by the methods that need it.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from workbench.files.text import TextFile
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Place, Rule, Word, shown_name
from workbench.grammar.sentences import Sentence
from workbench.notations.base import Conversion, Editor, Highlight, Notation, Replacement
from workbench.notations.home_assistant.loading import layout
from workbench.notations.repairs import RepairGuide
from workbench.notations.repository import Matcher, Repository, Win
from workbench.problems import Problem, counted, refusal


class HomeAssistantNotation(Notation):
    """A rule is shown as `NAME: template`, where the name is an intent, a `<rule>` or a `{list}`."""

    name = layout.NAME
    title = "Home Assistant's templates"
    suffixes = layout.SUFFIXES
    begun_reference = re.compile(r"[<{][^\s<>{}]*$")
    has_layout, has_weights = True, False

    def recognise(self, file: TextFile) -> bool:
        text = file.text if "language:" in file.text or "sentences:" in file.text else ""  # far quicker than a pattern
        if layout.TEMPLATE_KEYS.search(text) and re.search("^ *(?:- )?(?:language|sentences):", text, re.M):
            return True
        return file.source.lower().endswith(self.suffixes) and not layout.holds_tests(file)

    def files_of(self, paths: Sequence[str]) -> list[str] | None:
        return layout.files_of(paths)

    def grammars_in(self, path: str) -> list[str]:
        return list(map(str, folders)) if (folders := layout.languages_in(Path(path)))[1:] else []

    def corpus_of(self, path: str) -> str | None:
        return layout.tests_of(path)

    def read(self, files: Sequence[TextFile]) -> Grammar:
        from workbench.notations.home_assistant.loading.reading import read_grammar

        return read_grammar(files)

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

        return read_grammar(files, speech_to_phrase=True)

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

    def advise_word(self, text: str) -> str:
        if text.startswith("{"):
            return "to define it under lists"
        return f"the word {text[1:-1]}, without brackets, or to define it under expansion_rules"

    def spell_grammar(self, grammar: Grammar) -> str:
        from workbench.notations.home_assistant.editing.writing import file_of_rules

        return file_of_rules(self.portable(grammar, []) if grammar.notation == self.name else grammar, [])

    def convert(self, grammar: Grammar, origin: Notation | None, files: Sequence[TextFile]) -> Conversion:
        from workbench.notations.home_assistant.editing.writing import file_of_language, file_of_rules
        from workbench.notations.home_assistant.loading.language import Language

        losses = origin.extras(files) if origin else []
        if origin is not self:
            return Conversion(file_of_rules(grammar, losses), tuple(losses))
        language = Language(files)
        if any(value.is_name for slot_list in language.lists.values() for value in slot_list.values or ()):
            losses.append("the names of devices, areas and floors")
        return Conversion(file_of_language(language), tuple(losses))

    def portable(self, grammar: Grammar, losses: list[str]) -> Grammar:
        from workbench.notations.home_assistant.editing.exporting import plain_grammar

        return plain_grammar(grammar, losses)

    def extras(self, files: Sequence[TextFile]) -> list[str]:
        lines = (line for file in files for line in file.text.split("\n") if "#" in line)
        comments = sum(any(piece.style == "comment" for piece in self.highlight(line)) for line in lines)
        return [counted(comments, "comment")] if comments else []

    def editor(self, files: Sequence[TextFile]) -> Editor:
        from workbench.notations.home_assistant.editing.editor import TemplateEditor

        return TemplateEditor(files)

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
