"""Writing the two syntaxes that spell rules as `name = a [b] (c | d);`: JSGF and ABNF."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from itertools import pairwise

from workbench.grammar.rules import plain_decimal
from workbench.notations.speech.nodes import (
    Choice,
    Definition,
    Item,
    Option,
    Patch,
    Reference,
    Repetition,
    Special,
    Tag,
    Token,
    Verbatim,
)
from workbench.notations.speech.syntax import Writer

_LONGEST_LINE = 100
_REST_OF_LINE = re.compile(r"[ \t]*(\|)?[ \t]*(?://.*|/\*(?:(?!\*/).)*\*/[ \t]*)?$", re.MULTILINE)


class BracketWriter(Writer):
    @abstractmethod
    def leaf(self, item: Token | Reference | Special | Tag) -> str: ...

    @abstractmethod
    def repetition(self, repetition: Repetition) -> str: ...

    def item(self, item: Item) -> str:
        if isinstance(item, Choice):
            return f"({self.alternatives(item)})"
        if isinstance(item, Repetition):
            return self.repetition(item)
        return item.text if isinstance(item, Verbatim) else self.leaf(item)

    def items(self, items: Sequence[Item]) -> str:
        return " ".join(map(self.item, items or [Special("NULL")]))

    def option(self, option: Option) -> str:
        return ("" if option.weight is None else f"/{number_text(option.weight)}/ ") + self.items(option.items)

    def options(self, choice: Choice) -> list[str]:
        return list(map(self.option, choice.options))

    def alternatives(self, choice: Choice) -> str:
        return self._bar(None).join(self.options(choice))

    def inside(self, item: Item) -> str:
        if isinstance(item, Choice) and not item.language:
            return self.alternatives(item)
        return item.inner if isinstance(item, Verbatim) else self.item(item)

    def atom(self, item: Item) -> str:
        if isinstance(item, Choice) and len(item.options) == len(item.options[0].items) == 1 and not item.language:
            return self.atom(item.options[0].items[0])
        text = self.items([item])
        is_compound = isinstance(item, Repetition | Tag) or (isinstance(item, Verbatim) and not item.is_atom)
        return f"({text})" if is_compound else text

    def definition(self, definition: Definition, *, one_line: bool = False) -> str:
        body = definition.body
        while len(body.options) == len(body.options[0].items) == 1:  # brackets round a whole rule say nothing
            if not isinstance(inner := body.options[0].items[0], Choice) or inner.language:
                break
            body = inner
        head = f"{'public ' * definition.is_public}{self.leaf(Reference(definition.name))} = "
        options = self.options(body)
        fits = one_line or len(head) + sum(len(option) + 3 for option in options) <= _LONGEST_LINE
        return head + (" | " if fits else "\n    | ").join(options) + ";"

    def add_options(self, choice: Choice, index: int, texts: Sequence[str]) -> list[Patch]:
        indent = self._option_indentation(choice)
        before = self._bar(choice) if indent is None else " |" * ("|" not in indent) + f"\n{indent}"
        if not index:
            start = choice.options[0].start
            return [Patch(start, start, "".join(text + before for text in texts))]
        end = choice.options[index - 1].end
        rest = _REST_OF_LINE.match(self.text, end)
        if indent is None or not rest:
            return [Patch(end, end, "".join(before + text for text in texts))]
        # New lines go after a comment at the end of this one.
        lines = "".join(f"\n{indent}{text}{'' if '|' in indent else ' |'}" for text in texts)
        if rest[1]:
            lines = lines if "|" not in indent else "".join(f"\n{indent.replace('|', ' ')}{text} |" for text in texts)
            return [Patch(rest.end(), rest.end(), lines)]
        if "|" in indent:
            return [Patch(rest.end(), rest.end(), lines)]
        return [Patch(end, end, " |"), Patch(rest.end(), rest.end(), lines.removesuffix(" |"))]

    def set_weight(self, option: Option, number: str) -> Patch:
        if option.weight_span:
            return Patch(*option.weight_span, number)
        return Patch(option.start, option.start, f"/{number}/ ")

    def set_public(self, definition: Definition, is_public: bool) -> Patch:
        return Patch(*definition.scope, "public " * is_public)

    def _option_indentation(self, choice: Choice) -> str | None:
        """Return what begins the lines of alternatives, if most have a line of their own."""
        indents = [self.indentation(option.start) for option in choice.options[1:][-20:]]
        own = [indent for indent in indents if indent is not None]
        return own[-1] if 2 * len(own) > len(indents) else None

    def _bar(self, choice: Choice | None) -> str:
        """Return the bar with the spaces that a choice, or else its file, puts round it."""
        for first, second in pairwise(choice.options[:20] if choice else ()):
            if (gap := self.text[first.end : second.start]) in ("|", " | ", "| ", " |"):
                return gap
        return self.usual_bar()

    def usual_bar(self) -> str:
        return bar_in(self.text)


def bar_in(text: str) -> str:
    """Return the bar with the spaces that a text puts round it."""
    sample = text[:20_000]
    return "|" if "|" in sample and " |" not in sample and "| " not in sample else " | "


def number_text(number: float) -> str:
    return plain_decimal(number).removesuffix(".0")
