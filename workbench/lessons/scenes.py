"""What an engine gives a lesson."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from workbench.figures.diagram import Diagram
from workbench.grammar.corpus import Corpus
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule


class Scene(NamedTuple):
    """`event` picks the lesson's sentence, and `values` fill its blanks. Figures are laid out only when shown."""

    event: str
    values: dict[str, object]
    figures: tuple[Callable[[], Diagram], ...]


@dataclass(frozen=True)
class Example:
    """The corpus begins with the sentence in view. `focus` are the rules that a lesson wants to be seen."""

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
    """`events` names each kind of scene, with the blanks that it fills."""

    run: Callable[[Example], Iterator[Scene]]
    events: dict[str, str]


def listed(items: Iterable[object], nothing: str = "nothing") -> str:
    texts = [item.notation("→") if isinstance(item, Rule) else str(item) for item in items]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]])) or nothing
