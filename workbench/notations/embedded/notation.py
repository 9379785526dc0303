"""A notation that stands inside a Python string. It reads and edits the string, and maps places back to the file."""

import bisect
import contextlib
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from workbench.files.text import TextFile
from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Place, Rule
from workbench.notations.base import Conversion, Editor, Highlight, Notation, Option, Replacement
from workbench.notations.embedded.strings import String, is_notebook, strings_in, with_sums
from workbench.notations.names import Mention, Names
from workbench.problems import InputError, Problem, refusal

Detect = Callable[[Sequence[TextFile], Mapping[str, str]], Notation | None]

# How a program opens, after any comments.
_CODE = re.compile(
    r"""(?>\s|\#[^\n]*\n)*+(?:import\ \w|from\ [\w.]+\ import\ |def\ \w+\(|'''|\"\"\"
    |[\w.]+\ *=\ *(?:[\w.]*\(\s*[rRuUfF]?['"]|\[\s*['"]\w+\ *->|[rRuUfF]?(?:'''|\"\"\")))""",
    re.VERBOSE,
)
_OUTSIDE_LONG_QUOTES = re.compile(r""""{3}|'{3}|(?:(?!"{3}|'{3}).)+""")
_ARROW = re.compile(r"->|→|::=|\\u2192")


class _View:
    """One string of a file, as a file of its own."""

    def __init__(self, file: TextFile, string: String) -> None:
        self.string, self.outer = string, file
        self.file = replace(file, text=string.excerpt.text, original=None)
        self._inner, self._outer = _line_starts(self.file.text), _line_starts(file.text)

    def place(self, place: Place) -> Place:
        start, end = self.string.excerpt.span(*self.offsets(place))
        return Place(place.source, *self._position(start), *self._position(end))

    def offsets(self, place: Place) -> tuple[int, int]:
        return self._inner[place.line - 1] + place.column, self._inner[place.end_line - 1] + place.end_column

    def line(self, line: int) -> int:
        offset = self._inner[min(line, len(self._inner)) - 1]
        return line and self._position(self.string.excerpt.starts[offset])[0]

    def rule(self, rule: Rule) -> Rule:
        positions = (number for place in rule.places().values() for number in self.place(place)[1:])
        return replace(rule, line=self.line(rule.line), positions=tuple(positions))

    def problem(self, problem: Problem) -> Problem:
        return problem if problem in self.outer.warnings else replace(problem, line=self.line(problem.line))

    def replacement(self, replacement: Replacement) -> Replacement:
        """Raises ValueError. A quote must not touch those that close the string."""
        place, text = replacement
        is_last = self.offsets(place)[1] == len(self.file.text)
        return Replacement(
            self.place(place), self.string.excerpt.escape(text + " " * (is_last and text[-1:] in ("'", '"')))
        )

    def _position(self, offset: int) -> tuple[int, int]:
        line = bisect.bisect_right(self._outer, offset)
        return line, offset - self._outer[line - 1]


def _line_starts(text: str) -> list[int]:
    return [0, *(end.end() for end in re.finditer("\n", text))]


@lru_cache(maxsize=8)
def _views(file: TextFile, detect: Detect) -> dict[str, _View]:
    """Find the strings that hold grammars. Each goes by its variable, with a number if that does not tell it."""
    strings = list(strings_in(file.text, lambda text: bool(_ARROW.search(text))))
    views = [_View(file, string) for string in with_sums(file.text, strings)]
    views = [view for view in views if detect([TextFile(view.file.text, "string")], {})]
    if any(len(_ARROW.findall(view.file.text)) > 1 for view in views):  # then a single rule is no grammar
        views = [view for view in views if len(_ARROW.findall(view.file.text)) > 1]
    uses = Counter(view.string.name for view in views)
    return {
        name if (name := view.string.name) and uses[name] == 1 else f"{name}#{number}".lstrip("#"): view
        for number, view in enumerate(views, 1)
    }


@dataclass(frozen=True)
class PythonNotation(Notation):
    """`inner` is the notation within the chosen `string`, among the file's `strings`. `detect` finds it."""

    detect: Detect
    inner: Notation
    string: str = ""
    strings: tuple[str, ...] = ()

    name = "python"
    title = "a Python string"
    suffixes = ()
    is_guessed = True
    is_target = False

    def recognise(self, file: TextFile) -> bool:
        is_code = file.source.lower().endswith((".py", ".ipynb")) or is_notebook(file.text) or _CODE.match(file.text)
        return bool(is_code and _ARROW.search(file.text) and _views(file, self.detect))

    def fitted(self, files: Sequence[TextFile], choices: Mapping[str, str]) -> "PythonNotation":
        views, wanted = _views(files[0], self.detect), choices.get("string", "")
        numbered = {str(number): name for number, name in enumerate(views, 1)}
        name = numbered.get(wanted, wanted) or (next(iter(views)) if len(views) == 1 else "")
        own = {key: value for key, value in choices.items() if key != "string" and value != self.name}
        inner = self.detect([replace(views[name].file, source="string.cfg")], own) if name in views else None
        return replace(self, inner=inner or self.inner, string=name, strings=tuple(views))

    def describe(self) -> str:
        where = f"the string {self.string}" if not self.string.isdigit() and self.string else "a string"
        return f"{self.inner.describe() or self.inner.title}, in {where} of Python code"

    def options(self) -> list[Option]:
        return [
            Option("string", name, name if not name.isdigit() else f"Number {name}")
            for name in self.strings
            if self.strings[1:]
        ]

    def _view(self, files: Sequence[TextFile]) -> _View:
        views, source = _views(files[0], self.detect), files[0].source
        if files[1:]:
            raise refusal(source, "a grammar in Python code cannot be one of several files")
        if not views:
            raise refusal(source, "no string in this code holds a grammar, and the code is never run")
        if self.string not in views:
            listed = ", ".join(f"{name} (line {view.line(1)})" for name, view in views.items())
            cause = f"no grammar here is called {self.string}" if self.string else "this code holds several grammars"
            message = f"{cause}. Which of {listed}? Give --notation string={next(iter(views))}, for instance"
            raise InputError([Problem(source, next(iter(views.values())).line(1), message, kind="notation")])
        if (view := views[self.string]).string.has_fields:
            raise refusal(
                source,
                "this f-string is filled in by the code, which is never run. Print the grammar to a file",
                view.line(1),
            )
        return view

    def read(self, files: Sequence[TextFile]) -> Grammar:
        view = self._view(files)
        try:
            grammar = self.inner.read([view.file])
        except InputError as error:
            raise InputError(map(view.problem, error.problems)) from None
        return Grammar(
            map(view.rule, [*grammar.rules, *(replace(rule, weight=None) for rule, _ in grammar.repeated_rules)]),
            grammar.start,
            source=grammar.source,
            start_line=view.line(grammar.start_line),
            start_features=grammar.start_features,
            warnings=map(view.problem, grammar.warnings),
            templates=grammar.templates,
            notation=grammar.notation,
            dialect=grammar.dialect,
        )

    def editor(self, files: Sequence[TextFile]) -> Editor:
        return _StringEditor(lambda: self._view(files), self.inner)

    def names(self, files: Sequence[TextFile]) -> Names:
        view = self._view(files)
        return _StringNames(view, self.inner.names([view.file]))

    def read_rules(self, text: str, grammar: Grammar | None = None, *, features: bool = False) -> list[Rule]:
        return self.inner.read_rules(text, grammar, features=features)

    def read_category(self, text: str) -> Rule:
        return self.inner.read_category(text)

    def spell(self, rule: Rule) -> str:
        return self.inner.spell(rule)

    def spell_unweighted(self, rule: Rule) -> str:
        return self.inner.spell_unweighted(rule)

    def show(self, rule: Rule) -> str:
        return self.inner.show(rule)

    def spell_grammar(self, grammar: Grammar) -> str:
        return self.inner.spell_grammar(grammar)

    def convert(self, grammar: Grammar, origin: Notation | None, files: Sequence[TextFile]) -> Conversion:
        raise refusal(grammar.source, f"a whole grammar cannot be converted to {self.title}")

    def extras(self, files: Sequence[TextFile]) -> list[str]:
        return ["the Python code", *self.inner.extras([self._view(files).file])]

    def highlight(self, line: str) -> Iterator[Highlight]:
        """Only rules that stand as they are in a long string are coloured."""
        for part in _OUTSIDE_LONG_QUOTES.finditer(line):
            text = part[0].lstrip()
            if text.startswith("|") or (_ARROW.search(text) and not text.startswith(('"', "def "))):
                for style, start, end in self.inner.highlight(part[0]):
                    yield Highlight(style, part.start() + start, part.start() + end)

    def weight_warnings(self, grammar: Grammar, path: str) -> list[Problem]:
        if grammar.is_weighted or grammar.has_features or (self.inner.is_guessed and self.inner.describe()):
            return self.inner.weight_warnings(grammar, path)
        message = "CFG.fromstring refuses probabilities. Where the code calls it, call PCFG.fromstring"
        return [Problem(path, grammar.rules[0].line, message, "warning", "weights")]


class _StringNames(Names):
    def __init__(self, view: _View, inner: Names) -> None:
        self._view, self._inner, self.advice = view, inner, inner.advice

    def mentions(self, category: str) -> list[Mention]:
        return [Mention(self._view.place(place), role) for place, role in self._inner.mentions(category)]

    def allows(self, stem: str) -> bool:
        return self._inner.allows(stem)

    def obstacle(self, category: str) -> str:
        return self._inner.obstacle(category)

    def replacements(self, category: str, stem: str) -> list[tuple[Place, str]]:
        return [self._view.replacement(Replacement(*each)) for each in self._inner.replacements(category, stem)]


class _StringEditor(Editor):
    def __init__(self, view: Callable[[], _View], inner: Notation) -> None:
        self._view_of, self._parts = view, None
        with contextlib.suppress(InputError):
            self._parts = (found := view()), inner.editor([found.file])

    def find(self, rule: Rule) -> Rule | None:
        found = self._parts and self._parts[1].find(rule)
        return self._parts[0].rule(found) if self._parts and found else None

    def apply(self, edit: Edit) -> tuple[list[Replacement], Edit] | None:
        if not self._parts or not (applied := self._parts[1].apply(edit)):
            return None
        view, (replacements, done) = self._parts[0], applied
        try:
            found = list(map(view.replacement, replacements))
        except ValueError:
            return None
        line = found[-1].place.line + ("\n" in found[-1].text[:4])
        return found, Edit(done.old and view.rule(done.old), done.new and replace(done.new, line=line, positions=()))

    def set_weights(self, weighted: Iterable[Rule]) -> list[Replacement]:
        view = self._view_of()  # which says why, if there is none
        assert self._parts is not None
        return list(map(view.replacement, self._parts[1].set_weights(weighted)))
