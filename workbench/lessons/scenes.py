"""The interface between a lesson and the algorithm that it shows."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.grammar.sentences import Corpus
from workbench.grammar.trees import Tree
from workbench.lessons.exercises import Exercise, Figure


class Scene(NamedTuple):
    """One moment of a running algorithm.

    `event` picks the lesson's sentence, and `values` fill its blanks. `rules` are those of the grammar that it uses.
    A student can be given the `exercise` before seeing it.
    """

    event: str
    values: dict[str, object]
    figures: tuple[Figure, ...]
    rules: Iterable[Rule | None] = ()
    exercise: Exercise | None = None


@dataclass(frozen=True)
class Example:
    """The input of a lesson.

    The corpus begins with the sentence in view. `focus` are the rules that a lesson wants to be seen.
    """

    grammar: Grammar
    corpus: Corpus
    focus: tuple[Rule, ...] = ()

    @property
    def tokens(self) -> tuple[str, ...]:
        return self.corpus.sentences[0].tokens

    def words(self, start: int = 0, end: int | None = None) -> str:
        return " ".join(self.tokens[start:end])


@dataclass(frozen=True)
class Engine:
    """An algorithm that a lesson can show. `events` names each kind of scene, with the blanks that it fills.

    A lesson needs no sentence for an `optional` event. It then uses that of the event named there, or skips the scene.
    """

    run: Callable[[Example], Iterator[Scene]]
    events: dict[str, str]
    optional: dict[str, str | None] = field(default_factory=dict)
    takes_features: bool = False
    fills_one_figure: bool = False  # whether each exercise's figure holds the answers to those before it


def listed(items: Iterable[object], nothing: str = "nothing", most: int = 12) -> str:
    """Join some items as a sentence would. Beyond the `most`, the rest are only counted."""
    texts = [rule_text(item) if isinstance(item, Rule) else str(item) for item in items]
    texts = texts if len(texts) <= most else [*texts[: most - 1], f"{len(texts) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]])) or nothing


def rule_text(rule: Rule) -> str:
    return rule.notation("→") + " ε" * (not rule.rhs)


def rules_of(trees: Iterable[Tree | str]) -> list[Rule | None]:
    return [node.rule for tree in trees if isinstance(tree, Tree) for node in tree.subtrees()]
