"""An assistant's files as templates under categories, and the grammar that they make. Each template is one rule."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from workbench.execution.pauses import with_pauses
from workbench.files.text import TextFile, split_lines
from workbench.grammar.grammar import Grammar
from workbench.grammar.patterns import Side
from workbench.grammar.rules import ANY_WORD, Place, Repeat, Rule, Word
from workbench.notations.assistants.lines import Line, LineParser, LineWriter, Written, parsed, squeezed
from workbench.notations.assistants.matching import SpokenMatching
from workbench.notations.base import Replacement
from workbench.notations.portable import unused_name
from workbench.notations.speech.lowering import Lowered, Lowering
from workbench.notations.speech.nodes import Choice, Definition, Item, Option, Reference, Token
from workbench.problems import InputError, Problem, Severity, refusal

ANY_WORDS: Side = (Repeat(ANY_WORD, "+", is_fixed=True),)


@dataclass(eq=False, slots=True)
class Glued(Token):
    """Parts without a space between them, such as `light(s|)`. Its `meaning` has whole words, and no text."""

    meaning: Choice | None = None


class _Lowering(Lowering):
    def __init__(self, template: "Template") -> None:
        self._word, definition = template.owner.matching.spoken, Definition(template.category, template.body)
        super().__init__(template.line, definition, template.category, template.category_of, is_srgs=False)

    def _compute(self, node: Item | Option) -> Lowered | None:
        if isinstance(node, Glued) and node.meaning:
            side = self.side(node.meaning) or ()
            return Lowered(side, [(node.start, node.end) for path, _ in Rule("", side).parts() if path])
        if isinstance(node, Token):
            word = self._word(node.text)
            return Lowered((Word(word),), [(node.start, node.end)]) if word else Lowered((), ())
        return super()._compute(node)


@dataclass(eq=False)
class Template:
    """A line of a `category`. Its names mean what they do in its `scope`, which is an intent."""

    owner: "Templates"
    category: str
    scope: str
    line: Line
    body: Choice

    @property
    def text(self) -> str:
        return self.line.file.text

    def category_of(self, reference: Reference) -> str:
        return self.owner.category_of(self.scope, reference.name)

    @cached_property
    def lowering(self) -> Lowering:
        return _Lowering(self)

    @cached_property
    def rule(self) -> Rule:
        rule = self.lowering.whole()
        return replace(rule, origin=Written(rule.rhs, squeezed(self.text)))


class Templates(ABC):
    """What some files hold, with their `problems`. A subclass reads them, and says how its program spells things.

    Methods about writing raise Unwritable.
    """

    has_patterns: ClassVar[bool] = True  # whether a template can have alternatives and optional parts
    matching: SpokenMatching

    def __init__(self, files: Sequence[TextFile]) -> None:
        self.files = files
        self.problems: list[Problem] = [problem for file in files for problem in file.warnings]
        self.intents: dict[str, Place] = {}
        self.by_category: dict[str, list[Template]] = {}
        self.comments = 0

    def add(self, category: str, scope: str, text: str, extent: Place) -> Template | None:
        """Take in a template, or else its mistake."""
        line = parsed(self.parser_for(category), text, extent)
        self.problems += line.problems
        if line.body is None:
            return None
        template = Template(self, category, scope, line, line.body)
        self.by_category.setdefault(category, []).append(template)
        return template

    @abstractmethod
    def parser_for(self, category: str) -> type[LineParser]: ...

    def typed(self, category: str, text: str) -> Template:
        """Read a template that no file has yet. Raises InputError."""
        line = parsed(self.parser_for(category), text)
        if line.body is None:
            raise InputError(replace(problem, severity="error") for problem in line.problems)
        return Template(self, category, self.scope_of(category), line, line.body)

    def report(self, place: Place, message: str, severity: Severity = "error") -> None:
        self.problems.append(Problem(place.source, place.line, message, severity))

    def scope_of(self, category: str) -> str:
        return own[0].scope if (own := self.by_category.get(category)) else category

    @cached_property
    def start(self) -> str:
        return unused_name("ROOT", self.intents)

    def grammar(self, notation: str) -> Grammar:
        """Raises InputError with all mistakes."""
        if errors := [problem for problem in self.problems if problem.severity == "error"]:
            raise InputError(dict.fromkeys(errors))
        lists = (own if self.takes_lines(name) else own[:1] for name, own in self.by_category.items())
        rules = [each.rule for own in lists for each in with_pauses(own)]
        places = dict(self.intents)  # where each category is first named
        for rule in rules:
            place = Place(rule.source, rule.line, 0, rule.line, 0)
            places |= {name: place for name in rule.categories if name not in places}
        given, written = (_unwritten(n, s, place) for n, place in places.items() for s in self.given(n)), set(rules)
        rules += [rule for rule in given if rule not in written]
        defined = {rule.lhs for rule in rules}
        links = [_unwritten(self.start, (name,), place) for name, place in self.intents.items() if name in defined]
        if not self.intents:
            raise refusal(self.files[0].source, "the grammar has no intents")
        notes = (Problem(place.source, place.line, text, "warning", "notation") for place, text in self.notes(places))
        return Grammar(
            [*links, *rules],
            self.start,
            source=self.files[0].source,
            start_line=1,
            warnings=[*dict.fromkeys(self.problems), *notes],
            notation=notation,
            matching=replace(self.matching, empty_labels=frozenset(self.intents.keys() - defined)),
            dialect=tuple(self.files),
        )

    def category_of(self, scope: str, reference: str) -> str:
        """Return the category that a reference's text means."""
        return reference

    def reference(self, scope: str, category: str) -> str:
        """The inverse of `category_of`."""
        return category

    @abstractmethod
    def given(self, category: str) -> Sequence[Side]:
        """List the right sides that a category has without any file's saying so, as a wildcard does."""

    @abstractmethod
    def notes(self, places: dict[str, Place]) -> Iterator[tuple[Place, str]]:
        """Say where matching here departs from the program's. `places` has each category's first mention."""

    @abstractmethod
    def slot_name(self, category: str) -> str | None:
        """Return the name under which the application gets a category's words, if it does."""

    def fixed_value(self, category: str) -> str:
        """Return a category's slot and value, as in `state: on`, if the application gets that whatever its words."""
        return ""

    def silent_values(self, rule: Rule) -> list[str]:
        """List the slots and values that a rule's text gives without words, where its intent has other values too."""
        return []

    def extras(self) -> list[str]:
        """Describe what the files hold besides templates and comments."""
        return []

    def takes_lines(self, category: str) -> bool:
        """Whether a further rule of a category is a template of its own, and not an alternative within one."""
        return True

    def writer(self, line: Line) -> LineWriter:
        return LineWriter(line)

    def has_outputs(self, template: Template) -> bool:
        """Whether a template tells the application more than its rule shows, so that it must not be spelt afresh."""
        return False

    def with_outputs(self, text: str, model: Template | None) -> str:
        """Add to a new text what its model tells the application without any words."""
        return text

    @abstractmethod
    def finished(self, rule: Rule, text: str, old: Template | None) -> str:
        """Return a rule's text as the program needs it, in place of an `old` template or as a new one."""

    def caution(self, rule: Rule) -> str:
        """Say what the owner should know about a rule that is to be added."""
        return ""

    def replaced(self, old: Template, text: str) -> list[Replacement]:
        return [Replacement(old.line.extent, text)]

    @abstractmethod
    def objection_to_intent(self, name: str) -> str:
        """Say why no intent of some name can be added, if none can."""

    @abstractmethod
    def inserted(self, rule: Rule, text: str, after: Template | None) -> list[Replacement]:
        """Return what puts a new template after another, or makes it the first of its category."""

    def removed(self, old: Template) -> list[Replacement]:
        source, first, _, last, _ = old.line.extent
        lines = self.lines_in(source)
        if last < len(lines):
            return [Replacement(Place(source, first, 0, last + 1, 0), "")]
        return [Replacement(Place(source, first, 0, last, len(lines[-1])), "")]

    def line_after(self, place: Place, text: str) -> list[Replacement]:
        """Return what puts a line after the one where a place ends, indented like the one where it starts."""
        lines = self.lines_in(place.source)
        first, end = lines[place.line - 1], len(lines[place.end_line - 1])
        indent = first[: len(first) - len(first.lstrip())]
        return [Replacement(Place(place.source, place.end_line, end, place.end_line, end), f"\n{indent}{text}")]

    def last_lines(self, source: str, text: str) -> list[Replacement]:
        """Return what puts some lines at the end of a file, which may be a new one."""
        lines = self.lines_in(source)
        end = Place(source, len(lines), len(lines[-1]), len(lines), len(lines[-1]))
        return [Replacement(end, "\n" * bool(lines[-1]) + f"{text}\n")]

    def lines_in(self, source: str) -> list[str]:
        return next((split_lines(file.text) for file in self.files if file.source == source), [""])


def _unwritten(category: str, side: Side, place: Place) -> Rule:
    return Rule(category, side, line=place.line, source=place.source, is_fixed=True)
