"""Reading JSGF."""

import re
from pathlib import Path
from types import MappingProxyType

from workbench.files.text import TextFile
from workbench.notations.speech.bracket_parser import LEADING_LEXEMES, TRAILING_LEXEMES, BracketParser, Lexeme
from workbench.notations.speech.nodes import (
    Document,
    Import,
    Item,
    Link,
    Mistake,
    Reference,
    Repetition,
    Special,
    Tag,
    Token,
)

SUFFIXES = (".gram", ".jsgf", ".jsg")
WORD = r"""[^\s;=|*+<>()\[\]{}"/] (?> [^\s;=|*+<>()\[\]{}"/] | /(?![/*]) )*+"""
LEXER = re.compile(
    rf"""(?P<header>\ufeff?\#[ ]*(?i:JSGF)[^;\n]*;?) | {LEADING_LEXEMES} | (?P<name><[^<>\n]*>) | (?P<operator>[*+])
    | (?P<tag>\{{(?>\\.|[^\\}}])*+\}}) | (?P<quoted>"(?>\\[^\n]|[^\\"\n])*+") | (?P<word>{WORD})
    | {TRAILING_LEXEMES}""",
    re.VERBOSE | re.DOTALL,
)
_LOCALE = re.compile(r"[a-z]{2,3}(?:[-_][A-Za-z]{2,4})*")


class JsgfParser(BracketParser):
    lexer = LEXER
    null = "<NULL>"
    allows_empty_brackets = False
    hints = MappingProxyType({"<": "a rule's name stands between < and >", "}": "this } closes no tag"})

    def __init__(self, file: TextFile) -> None:
        super().__init__(file)
        fields = self.next.text.rstrip(";").split()[2:] if self.next.kind == "header" else []
        if fields and _LOCALE.fullmatch(fields[-1]):
            self.document.settings["language"] = fields[-1].replace("_", "-")

    def declaration(self) -> bool:
        if self.next.text == "grammar":
            self.take()
            self.document.name = self.expect("word", "the grammar's name").text
            self.expect(";", "the grammar's name")
        elif self.next.text == "import":
            self.take()
            lexeme = self.expect("name", "what to import, such as <polite.start>")
            grammar, _, name = lexeme.text[1:-1].strip().rpartition(".")
            if not grammar or not name:
                raise Mistake(
                    lexeme.start, "an import names a grammar and its rule, as in <polite.start> or <polite.*>"
                )
            link = self._link(grammar, lexeme)
            self.expect(";", "the import")
            self.document.imports.append(Import(link, name, lexeme.start))
        else:
            return False
        return True

    def rule_name(self, lexeme: Lexeme) -> str:
        name = _name(lexeme)
        if name in ("NULL", "VOID"):
            raise Mistake(lexeme.start, f"<{name}> is built in, and cannot be defined")
        return name

    def atom(self, lexeme: Lexeme) -> Item | None:
        if lexeme.kind == "name":
            name = _name(lexeme)
            return Special("NULL" if name == "NULL" else "VOID") if name in ("NULL", "VOID") else Reference(name)
        if lexeme.kind == "tag":
            return Tag(re.sub(r"\\([\\}])", r"\1", lexeme.text[1:-1]))
        if lexeme.kind == "quoted":
            words = re.sub(r'\\([\\"])', r"\1", lexeme.text[1:-1]).split()
            return Token(" ".join(words)) if words else Special("NULL")
        return None

    def postfix(self, item: Item) -> Item | None:
        if self.next.kind != "operator":
            return None
        if isinstance(item, Tag):
            raise Mistake(self.next.start, f"{self.next.text} cannot follow a tag. Put brackets round what it repeats")
        _, text, start, end = self.take()
        return Repetition(item, int(text == "+"), None, operator=(start, end))

    def link_references(self) -> Document:
        """Split each qualified name, such as <polite.start>, into its grammar and its rule."""
        document = self.document
        imported = {each.link.name.rpartition(".")[2]: each.link for each in document.imports}
        for reference in document.references:
            grammar, _, name = reference.name.rpartition(".")
            if not (grammar and name) or reference.name in document.definitions:
                continue
            try:
                if grammar not in (document.name, document.name.rpartition(".")[2]):
                    lexeme = Lexeme("name", reference.name, reference.start, reference.end)
                    reference.link = imported.get(grammar) or self._link(grammar, lexeme)
                reference.name = name
            except Mistake as mistake:
                document.report(mistake.offset, mistake.cause)
        return document

    def _link(self, grammar: str, lexeme: Lexeme) -> Link:
        """List where a grammar may be. A package's dots are folders, from this file or from its own package's top."""
        if "://" in grammar:
            raise Mistake(
                lexeme.start, f"{grammar} is a URL, which is never fetched. Save that grammar beside this file"
            )
        parts, folder = grammar.split("."), Path(self.document.file.source).parent
        if not all(parts) or re.search(r"[/\\:]", grammar):
            raise Mistake(
                lexeme.start, f"{grammar!r} is no grammar's name. Write folders with dots, as in <lib.polite.*>"
            )
        top = folder.joinpath(*[".."] * self.document.name.count("."))
        stems = folder.joinpath(*parts), top.joinpath(*parts), folder / grammar, folder / parts[-1]
        return Link(grammar, tuple(dict.fromkeys(f"{stem}{suffix}" for stem in stems for suffix in SUFFIXES)))


def _name(lexeme: Lexeme) -> str:
    name = lexeme.text[1:-1].strip()
    if len(name.split()) != 1:
        raise Mistake(lexeme.start, f"{lexeme.text[:40]} is no rule's name, which is one word between < and >")
    return name
