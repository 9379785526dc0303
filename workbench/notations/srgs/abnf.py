"""Reading and writing the ABNF form of SRGS."""

import re
from collections.abc import Iterator
from types import MappingProxyType

from workbench.files.regexes import regex
from workbench.files.text import TextFile
from workbench.notations.base import Highlight
from workbench.notations.portable import Unwritable
from workbench.notations.speech.bracket_parser import (
    LEADING_LEXEMES,
    TRAILING_LEXEMES,
    BracketParser,
    Lexeme,
    highlight_line,
)
from workbench.notations.speech.bracket_writer import BracketWriter, number_text
from workbench.notations.speech.nodes import (
    Choice,
    Document,
    Item,
    Mistake,
    Patch,
    Reference,
    Repetition,
    Special,
    SpecialName,
    Tag,
    Token,
)
from workbench.notations.speech.syntax import Syntax, counts_text, read_counts, read_number
from workbench.notations.srgs.links import read_uri, reference_between, uri_of

_LETTER = r"""[^\s;=|*+?<>()\[\]{}"/!$]"""
_LEXEMES = rf"""(?P<header>\ufeff?\#[ ]*ABNF[^;\n]*;?) | {LEADING_LEXEMES}
    | (?P<uri>\$<[^<>\n]*>(?:\s*~\s*<[^<>\n]*>)?) | (?P<name>\${_LETTER}+) | (?P<operator><[^<>;]*>)
    | (?P<tag>\{{!\{{.*?\}}!\}} | \{{(?!!\{{)[^}}]*+\}}) | (?P<quoted>"[^"]*+") | (?P<language>![ ]*[\w-]+)
    | (?P<word>{_LETTER}(?>{_LETTER}|/(?![/*]))*+) | {TRAILING_LEXEMES}"""
_LEXER = regex(_LEXEMES, re.VERBOSE | re.DOTALL)
_DECLARATION_LEXER = regex(rf"(?P<string>'[^']*+'|<[^<>]*+>) | {_LEXEMES}", re.VERBOSE | re.DOTALL)
_BARE_WORD = regex(r"[\w.:-]+")
_SETTINGS = ("language", "mode", "tag-format", "base")
_EXTRAS = {"meta": "meta declaration", "http-equiv": "meta declaration", "lexicon": "lexicon"}
_SPECIALS: dict[str, SpecialName] = {"$NULL": "NULL", "$VOID": "VOID", "$GARBAGE": "GARBAGE"}
_KEYWORDS = regex(
    r"""\s*(?:(?:root|public|private)(?=\s*\$)|(?:language|mode)\s+[\w-]+(?=\s*;)
    |(?:tag-format|base|lexicon|meta|http-equiv)\s*["'<].*;)""",
    re.VERBOSE,
)
_OPENING = regex(
    r"(?>[\s\ufeff]++|//[^\n]*+|/\*.*?\*/|(?:language|mode|tag-format)\s[^;\n]++;)*+(?:# *ABNF|root\s+\$\S+\s*;)",
    re.DOTALL,
)
_RULE = regex(r"^[ \t]*(?:public |private )?[ \t]*\$\w+\s*=", re.MULTILINE)


class AbnfParser(BracketParser):
    lexer = _LEXER
    null = "$NULL"
    allows_empty_brackets = True
    hints = MappingProxyType(
        {
            "*": 'ABNF has no *. To repeat, write <0->; for the sign itself, write "*"',
            "+": 'ABNF has no +. To repeat, write <1->; for the sign itself, write "+"',
            "?": "ABNF has no ?. Put an optional part in [ ], or a word with this sign in quotes",
            "<": "a repeat stands between < and >, as in <1-3>",
            "$": "$ must be followed by a rule's name",
            "!": "! must be followed by a language, as in oui!fr. Put a word with this sign in quotes",
            "}": "this } closes no tag. Put a tag that holds } between {!{ and }!}",
        }
    )

    def declaration(self) -> bool:
        keyword = self.next.text
        if self.next.kind == "tag":
            self.document.extras["tag outside the rules"] += 1
            self.take()
        elif keyword == "root":
            self.take()
            _, name, start, end = self.expect("name", "the root's name, such as $main")
            self.document.root = Reference(name[1:], start=start, end=end)
        elif keyword in _SETTINGS:
            self.document.settings[keyword] = self._values(1)[0]
        elif keyword in _EXTRAS:
            self.document.extras[_EXTRAS[keyword]] += 1
            values = self._values(3)
            if keyword == "meta" and values[0] == "base":
                self.document.settings.setdefault("base", values[-1])
        else:
            return False
        self.expect(";", "the declaration")
        return True

    def _values(self, most: int) -> list[str]:
        keyword, values = self.take(_DECLARATION_LEXER).text, list[str]()
        while self.next.kind in ("word", "string", "quoted") and len(values) < most:
            kind, text, _, _ = self.take(_DECLARATION_LEXER)
            values.append(text if kind == "word" else text[1:-1])
        if not values:
            raise self.unexpected(f"a value after {keyword}")
        return values

    def rule_name(self, lexeme: Lexeme) -> str:
        if lexeme.text in _SPECIALS:
            raise Mistake(lexeme.start, f"{lexeme.text} is built in, and cannot be defined")
        return lexeme.text[1:]

    def atom(self, lexeme: Lexeme) -> Item | None:
        kind, text, start, _ = lexeme
        if kind == "name":
            return Special(_SPECIALS[text]) if text in _SPECIALS else Reference(text[1:])
        if kind == "uri":
            return read_uri(text[2 : text.index(">")], self.document, start)
        if kind == "tag":
            return Tag(text[3:-3] if text.startswith("{!{") else text[1:-1])
        if kind == "quoted":
            return Token(" ".join(words)) if (words := text[1:-1].split()) else Special("NULL")
        return Token(text) if text == "*" and self.document.settings.get("mode") == "dtmf" else None

    def postfix(self, item: Item) -> Item | None:
        if self.next.kind == "language":
            language, holder = self.take().text[1:].strip(), item.body if isinstance(item, Repetition) else item
            if isinstance(holder, Token | Choice):
                holder.language = language
            return item
        if self.next.kind != "operator":
            return None
        _, text, start, end = self.take()
        counts, slash, rest = text[1:-1].partition("/")
        repetition = Repetition(item, *read_counts(counts, start), operator=(start, end))
        if slash:
            repetition.probability = read_number(rest.strip().removesuffix("/"), start, "a repeat's probability", 1)
        return repetition


class AbnfWriter(BracketWriter):
    def leaf(self, item: Token | Reference | Special | Tag) -> str:
        if isinstance(item, Token):
            if '"' in item.text:
                raise Unwritable("a word with a double quotation mark")
            return (item.text if _BARE_WORD.fullmatch(item.text) else f'"{item.text}"') + _attachment(item)
        if isinstance(item, Tag):
            if "}!}" in item.text:
                raise Unwritable("a tag that holds }!}")
            return "{!{" + item.text + "}!}" if "}" in item.text or item.text[:2] == "!{" else "{" + item.text + "}"
        if isinstance(item, Reference):
            return f"$<{uri_of(item)}>" if item.link else f"${item.name}"
        if item.name == "JUNK":
            raise Unwritable("a wildcard for exactly one word")
        return f"${item.name}"

    def item(self, item: Item) -> str:
        return super().item(item) + (_attachment(item) if isinstance(item, Choice) else "")

    def repetition(self, repetition: Repetition) -> str:
        if (repetition.least, repetition.most, repetition.probability) == (0, 1, None):
            return f"[{self.inside(repetition.body)}]"
        probability = "" if repetition.probability is None else number_text(repetition.probability)
        return self.atom(repetition.body) + _operator(repetition, probability)

    def whole(self) -> str:
        document, settings = self.document, self.document.settings
        lines = ["#ABNF 1.0 UTF-8;", "", *(f"{key} {settings[key]};" for key in _SETTINGS[:2] if key in settings)]
        lines += [f"tag-format <{settings['tag-format']}>;"] if "tag-format" in settings else []
        lines += [f"root ${document.root.name};"] if document.root else []
        return "\n".join([*lines, "", *map(self.definition, document.definitions.values()), ""])

    def reference_to(self, other: Document, name: str) -> Reference:
        return reference_between(self.document, other, name)

    def set_probability(self, repetition: Repetition, number: str, *, is_repeated: bool) -> list[Patch]:
        operator = _operator(repetition, number)
        if repetition.operator:
            start, end = repetition.operator
            if old := re.search(r"(?<=/)\s*([^/>\s]+)", self.text[start:end]):
                return [Patch(start + old.start(1), start + old.end(1), number)]
            return [Patch(end - 1, end - 1, f" /{number}/")]
        # Square brackets have no place for a probability, so they become round ones.
        start, end, closing = repetition.start, repetition.end, self.text.rindex("]", 0, repetition.end)
        suffix = f"){self.text[closing + 1 : end]}{operator}"
        return [Patch(start, start + 1, "(" * (1 + is_repeated)), Patch(closing, end, suffix + ")" * is_repeated)]


def _attachment(item: Token | Choice) -> str:
    return f"!{item.language}" if item.language else ""


def _operator(repetition: Repetition, probability: str) -> str:
    return f"<{counts_text(repetition)}{f' /{probability}/' if probability else ''}>"


class Abnf(Syntax):
    title = "SRGS ABNF"
    is_srgs = True

    def recognise(self, file: TextFile) -> bool:
        """It opens as ABNF does, or it is named so and has a rule. Other notations use .gram and .abnf too."""
        head = file.text[:200_000]
        is_named = file.source.lower().endswith((".gram", ".abnf", ".srgs"))
        return bool(_OPENING.match(head) or (is_named and "#JSGF" not in head and _RULE.search(head)))

    def parse(self, file: TextFile) -> Document:
        return AbnfParser(file).parse()

    def parse_typed(self, text: str) -> Document:
        return self.parse(TextFile(f"{text}\n;", "rule"))

    def writer(self, document: Document) -> AbnfWriter:
        return AbnfWriter(document)

    def highlight(self, line: str) -> Iterator[Highlight]:
        return highlight_line(line, _LEXER, _KEYWORDS)
