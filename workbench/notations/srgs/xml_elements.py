"""XML as a tree of elements that know their offsets. No DTD and no external entity is ever loaded."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from workbench.notations.speech.nodes import Mistake, Span

_TAG = re.compile(r"""<(?>[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_ATTRIBUTE = re.compile(r"""([^\s=<>"']+)\s*=\s*("[^"]*"|'[^']*')""")
_LONGEST_ENTITY = 1000
_CAUSES = {
    "not well-formed (invalid token)": "a character cannot stand here. In text, write &amp; for & and &lt; for <",
    "undefined entity": "this entity is not declared in the file, and no DTD is loaded. Write the character itself",
    "syntax error": "only a declaration, a DOCTYPE and comments may stand before <grammar>",
    "junk after document element": "something stands after the closing </grammar>",
}


class Chunk(NamedTuple):
    """Some text. It differs from the file's own characters only where it stands for one entity or reference."""

    text: str
    start: int
    end: int


@dataclass(eq=False, slots=True)
class Element:
    """`inner` is the span between its two tags, and `end` is 0 until it is closed."""

    name: str
    attributes: dict[str, str]
    start: int
    inner: Span
    end: int = 0
    children: list["Element | Chunk"] = field(default_factory=list)


class ElementReader:
    """After `read`, `top` holds the elements up to any mistake."""

    def __init__(self, text: str) -> None:
        self.top = Element("", {}, 0, (0, 0))
        self.comments = 0
        self._text, self._open = text, [self.top]
        # Nothing may precede the declaration, but an editor easily leaves a blank line there.
        self._first = len(text) - len(text.lstrip(" \t\n\ufeff"))
        self._data = text[self._first :].encode("utf-8", "replace")
        self._byte, self._offset = 0, self._first
        self._is_in_cdata = False
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_NEVER)
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.CommentHandler = self._characters, self._comment
        parser.StartCdataSectionHandler = parser.EndCdataSectionHandler = self._toggle_cdata
        parser.EntityDeclHandler = self._declare
        parser.SkippedEntityHandler = parser.ExternalEntityRefHandler = self._refuse_entity

    def read(self) -> None:
        """Raises Mistake."""
        try:
            self._parser.Parse(self._data, True)
        except expat.ExpatError as error:
            cause, unclosed = expat.ErrorString(error.code), self._open[-1]
            offset = self._first + len(self._data[: max(self._parser.ErrorByteIndex, 0)].decode("utf-8", "ignore"))
            if cause in ("mismatched tag", "no element found") and unclosed.name:
                line = self._text.count("\n", 0, unclosed.start) + 1
                raise Mistake(offset, f"<{unclosed.name}> of line {line} is not closed") from None
            raise Mistake(offset, _CAUSES.get(cause, f"this is not well-formed XML: {cause}")) from None

    def _here(self) -> int:
        """Return the offset of the present event. Expat counts bytes."""
        byte = max(self._parser.CurrentByteIndex, self._byte)
        self._offset += len(self._data[self._byte : byte].decode("utf-8", "ignore"))
        self._byte = byte
        return self._offset

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        start = self._here()
        end = tag_end(self._text, start)
        element = Element(name, attributes, start, (end, end))
        self._open[-1].children.append(element)
        self._open.append(element)

    def _end(self, _: str) -> None:
        element = self._open.pop()
        first = element.inner[0]
        if self._text[first - 2 : first] == "/>":
            element.end = first
        else:
            element.inner = first, self._here()
            element.end = tag_end(self._text, element.inner[1])

    def _characters(self, text: str) -> None:
        start = self._here()
        is_reference = self._text.startswith("&", start) and not self._is_in_cdata
        end = self._text.index(";", start) + 1 if is_reference else start + len(text)
        self._open[-1].children.append(Chunk(text, start, end))

    def _comment(self, _: str) -> None:
        self.comments += 1

    def _toggle_cdata(self) -> None:
        self._is_in_cdata = not self._is_in_cdata

    def _declare(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        """Only short, plain text may be an entity, so that none can expand without bound."""
        if value is not None and (is_parameter or re.search("[<&]", value) or len(value) > _LONGEST_ENTITY):
            raise Mistake(self._here(), f"the entity {name} is more than short, plain text. Make a rule of it")

    def _refuse_entity(self, *_: object) -> NoReturn:
        raise Mistake(self._here(), "this entity is external or undeclared, and neither files nor DTDs are loaded")


def tag_end(text: str, start: int) -> int:
    found = _TAG.match(text, start)
    assert found is not None  # expat has read it
    return found.end()


def attribute_spans(text: str, start: int) -> dict[str, Span]:
    """Find the values in the start tag at an offset, without their quotes."""
    found = _ATTRIBUTE.finditer(text, start, tag_end(text, start))
    return {each[1]: (each.start(2) + 1, each.end(2) - 1) for each in found}
