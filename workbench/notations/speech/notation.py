"""A notation of speech grammars, made from its syntax."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING, ClassVar

from workbench.files.text import TextFile
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import ANY_WORD, Rule, shown_name
from workbench.notations.base import Conversion, Highlight, Notation
from workbench.notations.portable import Unwritable, normal_form
from workbench.notations.speech.linking import LinkedFiles
from workbench.notations.speech.lowering import Lowering
from workbench.notations.speech.nodes import Choice, Definition, Document, Item, Verbatim
from workbench.notations.speech.reading import read_grammar
from workbench.notations.speech.spelling import Speller
from workbench.notations.speech.syntax import Syntax
from workbench.problems import InputError, Problem, refusal

if TYPE_CHECKING:  # every command loads this module, and few need these
    from workbench.notations.speech.editing import SpeechEditor
    from workbench.notations.speech.guide import SpeechGuide
    from workbench.notations.speech.names import SpeechNames


class SpeechNotation(Notation):
    """The first of `syntaxes` is its own. Its files may refer to files in the others."""

    syntaxes: ClassVar[tuple[Syntax, ...]]

    def recognise(self, file: TextFile) -> bool:
        return self.syntaxes[0].recognise(file)

    def with_referenced_files(self, files: Sequence[TextFile], encoding: str | None) -> Sequence[TextFile]:
        return [document.file for document in LinkedFiles(files, self.syntaxes, encoding).documents]

    def read(self, files: Sequence[TextFile]) -> Grammar:
        return read_grammar(LinkedFiles(files, self.syntaxes), self.name)

    def read_rules(self, text: str, grammar: Grammar | None = None, *, features: bool = False) -> list[Rule]:
        from workbench.notations.speech.editing import Typed

        syntax = self.syntaxes[0]
        document = syntax.parse_typed(text)
        if errors := [replace(each, source="rule", line=1) for each in document.problems if each.severity == "error"]:
            raise InputError(errors)
        if any(reference.link for reference in document.references):
            raise refusal("rule", "name a rule of another file as the list does, without the file")
        is_own = document.file.text.lstrip().startswith("<grammar>") == (syntax.title == "SRGS XML")
        rules = []
        for name, definition in document.definitions.items():
            lowering = Lowering(document, definition, name, lambda reference: reference.name, syntax.is_srgs)
            for option, rule in lowering.rules.items():
                typed = Typed(syntax, document.file.text[slice(*option.inner)], option.weight)
                is_whole = is_own and lowering.top is definition.body and not option.is_fused and option.items
                rules.append(Rule(name, rule.rhs, option.weight, origin=typed if is_whole else None))
        return rules

    def read_category(self, text: str) -> Rule:
        if not (found := re.fullmatch(r"\s*[<$]?([^\s<>$]+)>?\s*", text)):
            raise refusal("category", f"{text[:40]!r} is no rule's name")
        return Rule(found[1], ())

    def spell(self, rule: Rule) -> str:
        """A rule's weight is a share of its list, and means nothing by itself, so it is left out."""
        return self._spelt(rule) or rule.notation()

    def _spelt(self, rule: Rule) -> str | None:
        syntax = self.syntaxes[0]
        try:
            body = Choice([_ShowingSpeller(syntax.is_srgs).option(normal_form(rule.rhs))])
            definition = Definition(shown_name(rule.lhs) or ANY_WORD.text, body)
            return syntax.writer(Document(TextFile("", ""))).definition(definition, one_line=True)
        except Unwritable:
            return None

    def show(self, rule: Rule) -> str:
        return self.spell(rule)

    def advise_start(self, category: str) -> str:
        return "declare it as the root" if self.syntaxes[0].is_srgs else "make it public"

    def advise_word(self, text: str) -> str:
        return f"the word {text}, and no rule of that name"

    def advise_empty(self) -> str:
        return "use the special rule NULL"

    def spell_grammar(self, grammar: Grammar) -> str:
        return self.convert(grammar, None, ()).text

    def convert(self, grammar: Grammar, origin: Notation | None, files: Sequence[TextFile]) -> Conversion:
        """From one speech notation to another, tags and the rules' scopes are carried over too."""
        from workbench.notations.speech.translation import document_from_files, document_from_rules

        syntax, losses = self.syntaxes[0], list[str]()
        document = None
        if isinstance(origin, SpeechNotation):
            document = document_from_files(LinkedFiles(files, origin.syntaxes), grammar, syntax, losses)
        if document is None:
            losses += origin.extras(files) if origin else []
            document = document_from_rules(grammar, syntax, losses)
        document.name = document.name or PurePath(grammar.source).stem
        if syntax.is_srgs and document.settings.get("mode") != "dtmf" and "language" not in document.settings:
            document.settings["language"] = "und"
            losses.append("the language, which SRGS requires and the source does not name: replace und by yours")
        return Conversion(syntax.writer(document).whole(), tuple(losses))

    def extras(self, files: Sequence[TextFile]) -> list[str]:
        from workbench.notations.speech.translation import extras_of

        return extras_of(LinkedFiles(files, self.syntaxes), with_tags=True)

    def editor(self, files: Sequence[TextFile]) -> "SpeechEditor":
        from workbench.notations.speech.editing import SpeechEditor

        return SpeechEditor(LinkedFiles(files, self.syntaxes), (file.source for file in files))

    def names(self, files: Sequence[TextFile]) -> "SpeechNames":
        from workbench.notations.speech.names import SpeechNames

        return SpeechNames(LinkedFiles(files, self.syntaxes))

    def guide(self, grammar: Grammar) -> "SpeechGuide":
        from workbench.notations.speech.guide import SpeechGuide

        return SpeechGuide(grammar, lambda rule: self._spelt(rule) is not None)

    def faults(self, grammar: Grammar) -> list[Problem]:
        cause = "pocketsphinx runs only right recursion, and with this it rejects every sentence of the grammar"
        found: dict[str, Problem] = {}
        for rule in () if self.syntaxes[0].is_srgs else self.guide(grammar).badly_recursive():
            message = f"{shown_name(rule.lhs) or 'this rule'} comes back to itself before its end. {cause}"
            place = rule.source or grammar.source, rule.line or 1
            found.setdefault(rule.lhs, Problem(*place, message, "warning", "recursion"))
        return list(found.values())

    def highlight(self, line: str) -> Iterator[Highlight]:
        return self.syntaxes[0].highlight(line)


class _ShowingSpeller(Speller):
    def helper(self, category: str) -> Item:
        return Verbatim(ANY_WORD.text, ANY_WORD.text, is_atom=True)
