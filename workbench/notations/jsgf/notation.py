"""JSGF, as the rest of the program sees it."""

import re
from collections.abc import Iterator

from workbench.files.text import TextFile
from workbench.notations.base import Highlight
from workbench.notations.jsgf.reading import LEXER, SUFFIXES, JsgfParser
from workbench.notations.jsgf.writing import JsgfWriter
from workbench.notations.speech.bracket_parser import highlight_line
from workbench.notations.speech.nodes import Document
from workbench.notations.speech.notation import SpeechNotation
from workbench.notations.speech.syntax import Syntax

_COMMENTS = r"(?>[\s\ufeff]++|//[^\n]*+|/\*.*?\*/)*+"
_OPENING = re.compile(
    rf"{_COMMENTS}(?:#(?i:JSGF| +JSGF +V?\d)|grammar\s+[\w.-]+\s*;(?=.*>\s*=|\s*$)|public\s*<[^<>\s]+>\s*=)", re.DOTALL
)
_RULE = re.compile(r"<[^<>\s]+>\s*=")
_KEYWORDS = re.compile(r"\s*(?:grammar\s+[\w.-]+(?=\s*;)|(?:import|public|private)(?=\s*<))")


class Jsgf(Syntax):
    title = "JSGF"
    is_srgs = False

    def recognise(self, file: TextFile) -> bool:
        """It opens as JSGF does, or it is named so and has a rule. Other notations use .gram too."""
        head, name = file.text[:200_000], file.source.lower()
        if _OPENING.match(head) or name.endswith(".jsgf"):
            return True
        return name.endswith(SUFFIXES) and not head.lstrip().startswith(("#ABNF", "<?xml")) and bool(_RULE.search(head))

    def parse(self, file: TextFile) -> Document:
        parser = JsgfParser(file)
        parser.parse()
        return parser.link_references()

    def parse_typed(self, text: str) -> Document:
        return JsgfParser(TextFile(f"{text}\n;", "rule")).parse()

    def plain_name(self, name: str) -> str:
        return name if re.fullmatch(r"\w+(?:-\w+)+", name) else super().plain_name(name)

    def writer(self, document: Document) -> JsgfWriter:
        return JsgfWriter(document)

    def highlight(self, line: str) -> Iterator[Highlight]:
        return highlight_line(line, LEXER, _KEYWORDS)


class JsgfNotation(SpeechNotation):
    tag_opener = "{"
    name = "jsgf"
    title = "JSGF"
    suffixes = SUFFIXES
    begun_reference, reference_form = re.compile(r"<[\w.-]*$"), "<{}>"
    syntaxes = (Jsgf(),)
