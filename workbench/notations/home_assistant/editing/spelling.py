"""Writing the elements of a rule as a template."""

import os.path
import re
from collections.abc import Collection, Mapping, Sequence

from workbench.grammar.patterns import free_order
from workbench.grammar.rules import ANY_WORD, Element, Group, Repeat, Word, WordClass, shown_name
from workbench.notations.home_assistant.compiling.categories import glued_edges
from workbench.notations.home_assistant.matching.terminals import GLUE, GLUES, SPACE
from workbench.notations.home_assistant.syntax.templates import escaped

Elements = tuple[Element, ...]

_STEM_AND_ENDINGS = re.compile(r"(\w+)(?:\[([\w'|]+)\]|\(([\w'|]+)\))?")
_SHORTEST_STEM = 3


class Unwritable(Exception):
    """Templates have no way to say this."""


def is_implied(element: Element) -> bool:
    """Whether an element only says that a list takes a space or none, which a template does not write."""
    return isinstance(element, Repeat) and element.body in GLUES and element.operator == "?"


def alternatives_of(element: Element) -> tuple[Elements, ...]:
    """Return the alternatives of a group or an optional part. Anything else is its own only one."""
    body = element.body if isinstance(element, Repeat) else element
    return body.alternatives if isinstance(body, Group) else ((body,),)


class Speller:
    """`known` has the files' own text for some elements, and `endings` are those that they glue to words."""

    def __init__(
        self, is_unspaced: bool, known: Mapping[Element, str] | None = None, endings: Collection[str] = ()
    ) -> None:
        self._space, self._known, self._endings = "" if is_unspaced else " ", known or {}, endings

    def side(self, elements: Sequence[Element], left: bool = False, right: bool = False) -> str:
        """Write elements. With `left` or `right`, a character touches them there. Raises Unwritable."""
        kept = [element for element in elements if not is_implied(element)]
        text = ""
        for at, element in enumerate(kept):
            if left and not _is_glued(element, 0):
                text, left = text + self._space, False
            is_followed = at + 1 < len(kept) or right
            text += self._element(element, left, is_followed and _is_glued(element, -1))
            left = not _is_glued(element, -1) or (at + 1 < len(kept) and element != GLUE and _is_glued(kept[at + 1], 0))
            if not left and at + 1 < len(kept):  # its glue does away with the next space
                return text + self.side(kept[at + 1 :], False, right)
        return text + self._space * (left and right)

    def _element(self, element: Element, left: bool, right: bool) -> str:
        if element in self._known and not right and (not left or self._known[element].startswith(("( ", "[ ]"))):
            return self._known[element]
        if isinstance(element, Group | Repeat):
            return self._choice(element, left, right)
        if isinstance(element, WordClass):
            if element not in (GLUE, SPACE):
                raise Unwritable
            return " " * (element == SPACE)
        if isinstance(element, Word):
            return escaped(element.text)
        if not (name := shown_name(element)):
            raise Unwritable
        return name if name[0] in "<{" else f"<{name}>"

    def _choice(self, element: Group | Repeat, left: bool, right: bool) -> str:
        if isinstance(element, Repeat) and element.operator != "?":
            raise Unwritable
        if isinstance(element, Group) and (runs := free_order(element)) and self._space:
            return f"{' ' * left}({';'.join(map(self.side, runs))}){' ' * right}"
        options = alternatives_of(element)
        texts = self._with_endings([self.side(option, left, right) for option in options if option])
        if isinstance(element, Repeat) or () in options:
            if left and right and self._space:  # without it, its neighbours must stay apart
                return f"({'|'.join([*texts, ' '])})"
            return f"[{'|'.join(texts)}]" if texts else ""
        return texts[0] if len(texts) == 1 else f"({'|'.join(texts)})"

    def _with_endings(self, texts: list[str]) -> list[str]:
        result: list[str] = []
        for text in texts:
            if joined := result and self.with_ending(result[-1], text):
                result[-1] = joined
            else:
                result.append(text)
        return result

    def with_ending(self, text: str, word: str) -> str | None:
        """Join a word to a text such as `light` or `light[s]`, if they differ in endings that the files glue on."""
        if not (found := _STEM_AND_ENDINGS.fullmatch(text)):
            return None
        stem, optional, needed = found.groups()
        endings = (optional or needed or "").split("|") + [""] * bool(optional)
        size = len(os.path.commonprefix([stem.lower(), word]))  # noqa: RUF071  # these are words, not paths
        if size < len(stem):
            if optional or needed:
                return None
            stem, endings = stem[:size], [stem[size:]]
            if endings[0].lower() not in self._endings:
                return None
        if size < _SHORTEST_STEM or (word[size:] and word[size:] not in self._endings):
            return None
        endings.append(word[size:])
        written = "|".join(dict.fromkeys(filter(None, endings)))
        return written and (f"{stem}[{written}]" if "" in endings else f"{stem}({written})")


class RoughSpeller(Speller):
    """Writes for a person to read, with dots for what no template can say."""

    def _element(self, element: Element, left: bool, right: bool) -> str:
        try:
            return super()._element(element, left, right)
        except Unwritable:
            return ANY_WORD.text


def _is_glued(element: Element, edge: int) -> bool:
    """Whether an element can have glue at its first (0) or last (-1) edge."""
    if isinstance(element, str):
        return glued_edges(element)[edge]
    if isinstance(element, Word):
        return element == GLUE
    options = ([each for each in option if not is_implied(each)] for option in alternatives_of(element))
    return any(_is_glued(option[edge], edge) for option in options if option)
