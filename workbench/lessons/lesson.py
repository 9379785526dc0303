"""A lesson, and running it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from string import Template
from typing import NamedTuple

from workbench.corpus.loading import loads_corpus
from workbench.execution.steps import Progress, Steps, finish
from workbench.figures.diagram import Diagram
from workbench.figures.rules import rules_diagram
from workbench.files.text import StrPath, TextFile, read_text
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Place, Rule
from workbench.lessons.engines import (
    acquisition,
    bounded_memory,
    chart,
    earley,
    em,
    language_model,
    normal_form,
    overgeneration,
    unification,
    viterbi,
)
from workbench.lessons.exercises import Exercise, Figure
from workbench.lessons.scenes import Example
from workbench.notations.loading import loads_grammar
from workbench.notations.registry import notation_of
from workbench.parsing.compiled import ChartTooLarge
from workbench.problems import InputError, Problem, refusal

MOST_WORDS = 20
ENGINES = {
    "chart": chart.CHART,
    "earley": earley.EARLEY,
    "viterbi": viterbi.VITERBI,
    "normal-form": normal_form.NORMAL_FORM,
    "unification": unification.UNIFICATION,
    "generation": acquisition.GENERATION,
    "iteration": acquisition.ITERATION,
    "em": em.EM,
    "hola": bounded_memory.HOLA,
    "span": bounded_memory.SPAN,
    "language-model": language_model.STRUCTURED,
    "overgeneration": overgeneration.OVERGENERATION,
}
_LINE_END = 10**6  # a column beyond any


@dataclass(frozen=True)
class Frame:
    """One step of a lesson.

    `event` is its kind, and `values` are what the engine computed for the blanks of its `text`. `rules` are those that
    it uses, and `places` where they stand in the grammar's text. A student can be given the `exercise` first.
    `figures`, and `grammar_figure`, which draws the grammar with some rules marked, are opaque.
    """

    text: str
    event: str
    values: Mapping[str, object]
    rules: tuple[Rule, ...]
    places: tuple[Place, ...] = field(repr=False)
    exercise: Exercise | None = field(repr=False)
    figures: tuple[Figure, ...] = field(repr=False)
    grammar_figure: Callable[[Sequence[Rule]], Diagram] = field(repr=False)


class Origin(NamedTuple):
    """Where one of a lesson's texts was read. Unless it `has_lines` there, all of it stands on `line`."""

    text: str
    source: str
    line: int
    has_lines: bool


class LessonFile(NamedTuple):
    """A lesson's file as it was read, with the origin of each text by its key."""

    path: Path
    content: TextFile
    origins: dict[str, Origin]


@dataclass(frozen=True)
class Lesson:
    """A lesson's texts and its example. `point` is what it is to show, and `say` has a sentence for each kind of step.

    `grammar`, `corpus` and `focus` are texts, so that `dataclasses.replace` gives the same lesson on another example.
    `file` is opaque.
    """

    title: str
    engine: str
    introduction: str
    grammar: str
    sentence: str
    corpus: str
    focus: str
    say: dict[str, str]
    point: str = ""
    file: LessonFile | None = field(default=None, compare=False, repr=False)

    def with_files(self, *, grammar: StrPath | None = None, corpus: StrPath | None = None) -> "Lesson":
        """Return the lesson with its grammar or further sentences read from a file, which messages then name."""
        files = {key: read_text(path) for key, path in (("grammar", grammar), ("corpus", corpus)) if path is not None}
        origins = {key: Origin(file.text, file.source, 1, True) for key, file in files.items()}
        lesson = replace(self, file=self.file and self.file._replace(origins=self.file.origins | origins))
        return replace(lesson, **{key: file.text for key, file in files.items()})  # type: ignore[arg-type]

    def run(self) -> list[Frame]:
        """Run the example. Raises InputError if the grammar has mistakes, or the sentence does not suit the lesson."""
        return finish(self.run_steps())

    def run_steps(self) -> Steps[list[Frame]]:
        """`run`, as steps."""
        yield Progress("Running the lesson")
        frames = []
        try:
            for frame in self._frames(self._example()):
                frames.append(frame)
                yield Progress("Running the lesson")
        except InputError as error:
            raise InputError(map(self._located, error.problems)) from None
        return frames

    def _example(self) -> Example:
        grammar, words = loads_grammar(self.grammar), self.sentence.split()
        if grammar.has_features and not ENGINES[self.engine].takes_features:
            raise refusal("grammar", "only the lesson on unification takes a grammar with features")
        if not 0 < len(words) <= MOST_WORDS:
            raise refusal("sentence", f"a lesson needs a sentence of 1 to {MOST_WORDS} words")
        try:
            loads_corpus(" ".join(words), grammar, layout="lines")
        except InputError:  # or the first of the further sentences would take its place
            raise refusal("sentence", "this is read as a comment, and not as a sentence") from None
        corpus = loads_corpus(f"{' '.join(words)}\n{self.corpus}", grammar, layout="lines")
        return Example(grammar, corpus, loads_grammar(self.focus, source="focus").rules if self.focus.strip() else ())

    def _frames(self, example: Example) -> Iterator[Frame]:
        engine, grammar = ENGINES[self.engine], example.grammar
        written = {rule: rule for rule in grammar.rules}
        try:
            for event, values, figures, used, exercise in engine.run(example):
                if (say := self.say.get(event, self.say.get(engine.optional.get(event) or ""))) is not None:
                    text = " ".join(Template(say).substitute(values).split())
                    rules = tuple(written[rule] for rule in dict.fromkeys(used) if rule and rule in written)
                    places = tuple(_place(grammar, rule) for rule in rules)
                    listing = partial(rules_diagram, grammar.rules)
                    yield Frame(text, event, values, rules, places, exercise, figures, listing)
        except ChartTooLarge:
            raise refusal("sentence", "its chart under this grammar is too large for a lesson") from None

    def _located(self, problem: Problem) -> Problem:
        """Give a problem its place in the lesson's file, if the text that it is about is still as it stands there."""
        key = problem.source
        line = max(problem.line - (key == "corpus"), 1)  # which is read with the sentence before it
        origin = self.file.origins.get(key) if self.file else None
        if origin is None or origin.text != getattr(self, key):
            return replace(problem, line=line)
        return replace(problem, source=origin.source, line=origin.line + (line - 1) * origin.has_lines)


def _place(grammar: Grammar, rule: Rule) -> Place:
    """Return where a rule's right side is written or, if that takes no room, its line."""
    place = notation_of(grammar).places(rule).get(())
    return place if place and place.start != place.end else Place(rule.source, rule.line, 0, rule.line, _LINE_END)


def keeps_second_room(lesson: Lesson, frames: Sequence[Frame]) -> bool:
    """Whether every step should leave room for a second figure, so that a chart does not jump as it fills."""
    return ENGINES[lesson.engine].fills_one_figure and 2 * sum(len(frame.figures) > 1 for frame in frames) > len(frames)
