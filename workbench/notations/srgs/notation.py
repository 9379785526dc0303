"""The two forms of SRGS, as the rest of the program sees them. A file in one form may refer to one in the other."""

import re
from collections.abc import Iterator

from workbench.files.text import TextFile
from workbench.grammar.rules import Rule
from workbench.notations.base import Highlight, Style
from workbench.notations.speech.nodes import Document
from workbench.notations.speech.notation import SpeechNotation
from workbench.notations.speech.syntax import Syntax
from workbench.notations.srgs.abnf import Abnf
from workbench.notations.srgs.xml_reading import XmlParser
from workbench.notations.srgs.xml_writing import XmlWriter

_OPENING = re.compile(
    r"(?>[\s\ufeff]++|<\?.*?\?>|<!--.*?-->)*+<(?:!DOCTYPE\s+)?(?:[\w.-]+:)?grammar[\s>/\[]", re.DOTALL
)
_PIECE = re.compile(
    r"""(?P<comment><!--.*?(?:-->|$)|^[^<]*-->) | (?P<directive><[?!][^>]*>?)
    | (?<=[ ]id=["'])(?P<mother>[^"'<>]+) | (?<=uri=["']\#)(?P<category>[^"'<>]+)
    | (?:(?<=weight=["'])|(?<=prob=["']))(?P<weight>[^"'<>]+) | (?<=tag>)(?P<features>[^<]+)(?=</(?:[\w.-]+:)?tag>)
    | (?P<operator></?[\w:.-]*|/?>|[\w:.-]+=["'](?:\#|(?<!id=.)(?<!weight=.)(?<!prob=.)[^"'<>]*["'])?|["'](?=[\s/>]))
    | (?P<word>[^\s<>]+)""",
    re.VERBOSE,
)
_STYLES: tuple[Style, ...] = ("comment", "directive", "mother", "category", "weight", "features", "operator", "word")


class Xml(Syntax):
    title = "SRGS XML"
    is_srgs = True

    def recognise(self, file: TextFile) -> bool:
        is_named = file.source.lower().endswith((".grxml", ".srgs")) and file.text.lstrip().startswith("<")
        return is_named or bool(_OPENING.match(file.text[:200_000]))

    def parse(self, file: TextFile) -> Document:
        return XmlParser(file).parse()

    def parse_typed(self, text: str) -> Document:
        """ABNF is far quicker to type, so it is taken too."""
        if not text.lstrip().startswith("<"):
            return Abnf().parse_typed(text)
        return self.parse(TextFile(f"<grammar>{text}</grammar>", "rule"))

    def writer(self, document: Document) -> XmlWriter:
        return XmlWriter(document)

    def highlight(self, line: str) -> Iterator[Highlight]:
        for found in _PIECE.finditer(line):
            yield Highlight(next(style for style in _STYLES if found[style] is not None), *found.span())


class AbnfNotation(SpeechNotation):
    tag_opener = "{"
    name = "srgs-abnf"
    title = "SRGS ABNF"
    suffixes = (".abnf", ".gram")
    begun_reference, reference_form = re.compile(r"\$[\w.-]*$"), "${}"
    syntaxes = (Abnf(), Xml())


class XmlNotation(SpeechNotation):
    tag_opener = "<tag"
    name = "srgs-xml"
    title = "SRGS XML"
    suffixes = (".grxml", ".srgs")
    shared_suffixes = (".xml",)
    begun_reference, reference_form = re.compile(r"#[\w.-]*$"), "#{}"
    syntaxes = (Xml(), Abnf())

    def show(self, rule: Rule) -> str:
        """A list has no room for XML, so it shows the compact form."""
        return AbnfNotation().show(rule)
