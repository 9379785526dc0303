"""What the assistants' notations share, as the rest of the program sees it.

Every file that is opened is shown to `recognise`, so all else is imported only by the methods that need it.
"""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, cast

from workbench.files.text import TextFile
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, Word, shown_name
from workbench.notations.assistants.layout import only_language
from workbench.notations.base import Conversion, Editor, Highlight, Notation, Style
from workbench.notations.names import Names
from workbench.notations.repairs import RepairGuide
from workbench.problems import Problem, counted, refusal

if TYPE_CHECKING:
    from workbench.notations.assistants.conversion import Outline
    from workbench.notations.assistants.templates import Templates

# What only a notation of another kind loses.
_SLOTS, _CASE = "the slots, which are now plain rules", "that case does not count"


class AssistantNotation(Notation):
    """A rule is shown as `NAME: template`, where the name is that of an intent, a rule or a slot."""

    has_layout, has_weights = True, False
    begun_reference = re.compile(r"[<{$][^\s<>{}]*$")
    pieces: ClassVar[re.Pattern[str]]  # of a line, each in a group that is named after its style

    @abstractmethod
    def templates(self, files: Sequence[TextFile]) -> Templates: ...

    @abstractmethod
    def languages_in(self, folder: Path) -> list[Path]:
        """List the grammars, one for each language, that a folder is or holds."""

    @abstractmethod
    def files_in(self, grammar: Path) -> list[Path]:
        """List the files that one of `languages_in` stands for, or that a file brings along."""

    @abstractmethod
    def file_of(self, outline: Outline) -> str:
        """Write a whole grammar as one file."""

    def files_of(self, paths: Sequence[str]) -> list[str] | None:
        files: dict[Path, Path] = {}
        for path in paths:
            languages = self.languages_in(Path(path))
            if not (own := self.files_in(only_language(path, languages) if languages else Path(path))):
                return None
            files |= {each.resolve(): each for each in own if each.resolve() not in files}
        return list(map(str, files.values()))

    def grammars_in(self, path: str) -> list[str]:
        return list(map(str, found)) if (found := self.languages_in(Path(path)))[1:] else []

    def read(self, files: Sequence[TextFile]) -> Grammar:
        return self.templates(files).grammar(self.name)

    def _templates_of(self, grammar: Grammar | None) -> Templates:
        """A grammar keeps its files as its `dialect`, since those are cheap to send to another process."""
        is_own = grammar is not None and grammar.notation == self.name
        return _read(self, grammar.dialect if grammar and is_own and isinstance(grammar.dialect, tuple) else ())

    def read_rules(self, text: str, grammar: Grammar | None = None, *, features: bool = False) -> list[Rule]:
        from workbench.notations.assistants.templates import Written

        name, colon, template = map(str.strip, text.partition(": "))
        if not (colon and template and (grammar is None or name in grammar.shown_categories)):
            raise refusal("rule", "write an intent's name, a colon and a template, as in Greet: hello there")
        category = grammar.shown_categories[name][0] if grammar else name
        side = self._templates_of(grammar).typed(category, template).rule.rhs
        return [Rule(category, side, origin=Written(side, template, is_typed=True))]

    def read_category(self, text: str) -> Rule:
        if not text.strip():
            raise refusal("category", "a category needs a name")
        return Rule(text.strip(), ())

    def spell(self, rule: Rule) -> str:
        from workbench.notations.assistants.conversion import rough_text
        from workbench.notations.assistants.templates import Written

        return f"{shown_name(rule.lhs)}: {written.text if (written := Written.of(rule)) else rough_text(rule.rhs)}"

    def show(self, rule: Rule) -> str:
        return self.spell(rule)

    def advise_start(self, category: str) -> str:
        return "use it in a template"

    def spell_grammar(self, grammar: Grammar) -> str:
        return self.convert(grammar, self if grammar.notation == self.name else None, ()).text

    def convert(self, grammar: Grammar, origin: Notation | None, files: Sequence[TextFile]) -> Conversion:
        from workbench.notations.assistants.conversion import Outline

        losses = [each for each in origin.extras(files) if each not in (_SLOTS, _CASE)] if origin and files else []
        text = self.file_of(Outline(self.portable(grammar, losses) if origin is self else grammar, losses))
        return Conversion(text, tuple(losses))

    def portable(self, grammar: Grammar, losses: list[str]) -> Grammar:
        from workbench.notations.assistants.conversion import plain_grammar

        return plain_grammar(grammar, losses)

    def extras(self, files: Sequence[TextFile]) -> list[str]:
        templates = self.templates(files)
        has_slots = any(map(templates.slot_name, templates.grammar(self.name).categories))
        comments = [counted(templates.comments, "comment")] * bool(templates.comments)
        return [*comments, *templates.extras(), *[_SLOTS] * has_slots, _CASE]

    def editor(self, files: Sequence[TextFile]) -> Editor:
        from workbench.notations.assistants.editing import LineEditor

        return LineEditor(self.templates(files))

    def names(self, files: Sequence[TextFile]) -> Names:
        from workbench.notations.assistants.names import AssistantNames

        return AssistantNames(self.templates(files))

    def guide(self, grammar: Grammar) -> RepairGuide:
        from workbench.notations.assistants.guide import LineGuide

        return LineGuide(grammar, self._templates_of(grammar))

    def kinds_of_word(self) -> Sequence[type[Word]]:
        from workbench.notations.assistants.matching import Shape

        return (Shape,)

    def reference(self, name: str) -> str | None:
        return name if name.startswith(("<", "{", "$")) else None

    def highlight(self, line: str) -> Iterator[Highlight]:
        return (Highlight(cast("Style", each.lastgroup), *each.span()) for each in self.pieces.finditer(line))

    def weight_warnings(self, grammar: Grammar, path: str) -> list[Problem]:
        message = f"there is no place for probabilities in {self.title}. `workbench train -o X.pcfg` keeps them"
        return [Problem(path, 1, message, "warning", "weights")]


@lru_cache(maxsize=2)  # a guide is asked for often
def _read(notation: AssistantNotation, files: tuple[TextFile, ...]) -> Templates:
    return notation.templates(files)
