"""Prolog's definite clause grammars. A nonterminal's arguments become its features."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from workbench.files.text import TextFile
from workbench.grammar.rules import Element, Rule
from workbench.notations.dialects.lexer import Kind, Lexeme, Lexer
from workbench.notations.dialects.notation import Dialect
from workbench.notations.dialects.prolog_terms import TermReader, TermWriter, atom_text, features_text, is_variable
from workbench.notations.dialects.reading import Reading
from workbench.notations.dialects.source import Mistake, Source, Statement
from workbench.notations.dialects.spelling import Speller, Token
from workbench.notations.dialects.style import Style, WeightForm
from workbench.problems import counted

_QUOTED = r"""(?<![0-9])'(?>[^'\\\n]|\\.|'')*+' | "(?>[^"\\\n]|\\.|"")*+" """
_CLAUSE_END = re.compile(r"(?<![=.])\.(?=\s|\Z)")
_RULE = re.compile(r"^[ \t]*[^\W\dA-Z_]\w*(?:\(.*\))?\s*-->", re.MULTILINE)
_SIGNS: dict[str, Kind] = {",": "comma", ";": "bar", "|": "bar", "(": "open", ")": "close"}
_GOALS = {"{": "a goal in { }", "!": "the cut !", "\\+": "the negation \\+", "->": "the condition ->", "call": "call"}


class _Lexer(Lexer):
    def symbols(self, source: Source, statement: Statement, body: str) -> list[Lexeme]:
        return list(_lexemes(TermReader(source, *statement.body), source, self.style.arities))


def _lexemes(reader: TermReader, source: Source, arities: Mapping[str, tuple[int, ...]]) -> Iterator[Lexeme]:
    expects_item = True
    while token := (found := reader.peek())[1]:
        start = found.start(1)
        if token in _GOALS and (token != "call" or token not in arities):
            advice = "Say it with arguments, or with a rule for each word, as in n --> [owl]"
            raise Mistake(start, f"{_GOALS[token]} is Prolog, which is never run here. {advice}")
        if token == "-->" or not (expects_item or token in ",;|)"):
            raise Mistake(start, f"a comma or a full stop is missing before {source.text(*found.span(1))[:30]}")
        if token in _SIGNS:
            if expects_item != (token == "("):
                raise reader.unexpected("a nonterminal, or words in [ ]")
            kind, value = _SIGNS[token], token * reader.take()
        elif token == "[" or source.file.text[start] == '"':
            value = " ".join(" ".join(_words(reader) if token == "[" else [reader.atom()]).split())
            kind = "word" if value else "empty"
        else:
            kind, value = "name", _category(reader, arities)
        expects_item = kind in ("comma", "bar", "open")
        yield Lexeme(kind, value, start, reader.position)


def _words(reader: TermReader) -> Iterator[str]:
    reader.take()
    while not reader.take("]"):
        if is_variable(name := reader.peek()[1]):
            cause = "is a variable where a word should be. Write a rule for each word, as in n --> [owl]"
            raise Mistake(reader.peek().start(1), f"{name} {cause}")
        yield reader.atom()
        if not reader.take(",") and reader.peek()[1] != "]":
            raise reader.unexpected("',' or ']'")


def _category(reader: TermReader, arities: Mapping[str, tuple[int, ...]]) -> str:
    """To Prolog, np(A) and np(A, B) are different nonterminals, so their number of arguments is a feature too."""
    if is_variable(name := reader.peek()[1]):
        raise Mistake(reader.peek().start(1), f"{name} is a variable. A nonterminal's name begins in lower case")
    name, arguments = re.sub(r"[\s\[\]/]", "_", reader.atom()), reader.arguments()
    return name + features_text(arguments, *[f"ARITY={len(arguments)}"] * (len(arities.get(name, ())) > 1))


class _Speller(Speller):
    def categories(self, rule: Rule) -> list[str]:
        writer, pairs = TermWriter(rule.all_features), zip(rule.categories, rule.all_features.roots, strict=True)
        return [writer.category(name, root, self.style.arities.get(name, (0,))) for name, root in pairs]

    def word(self, text: str, rule: Rule) -> str:
        return f"[{', '.join(map(atom_text, text.split()))}]"


class _Reading(Reading):
    @cached_property
    def lexer(self) -> Lexer:
        return _Lexer(self.style, self.mothers)

    def speller(self, known: Mapping[Element, Sequence[Token]] | None = None) -> Speller:
        return _Speller(self.lexer, known)

    def mother(self, source: Source, statement: Statement) -> str:
        reader = TermReader(source, *statement.mother)
        mother = _category(reader, self.style.arities)
        if reader.take(","):
            raise Mistake(reader.position, "the left side must be one nonterminal. Words cannot be pushed back")
        if reader.peek()[1]:
            raise reader.unexpected("'-->'")
        return mother


class Dcg(Dialect):
    name = "dcg"
    title = "a Prolog DCG"
    suffixes = (".dcg",)
    reading_type = _Reading

    def recognise(self, file: TextFile) -> bool:
        """It has rules with --> that end in a full stop, and words in lists or commas between daughters."""
        text = file.text[:200_000]
        if not (heads := len(_RULE.findall(text))):
            return False
        source = self.split(TextFile(text, file.source))
        bodies = [source.masked[slice(*each.body)] for each in source.statements]
        is_mostly_rules = 2 * len(bodies) >= heads and 3 * len(bodies) >= len(_CLAUSE_END.findall(source.masked)) > 0
        is_named = file.source.lower().endswith((*self.suffixes, ".pl", ".pro"))
        has_lists = any(re.search(r"\[(?![\d.]+\])|\w,", body) for body in bodies)
        return is_named or (is_mostly_rules and has_lists)

    def base_style(self, sources: Sequence[Source]) -> Style:
        weights = WeightForm("comment", " /* ", " */")
        style = Style("-->", "{lhs} --> {rhs}.", separator=", ", bar=" ; ", empty="[]", weights=weights)
        return replace(style, has_shares=False, weights_need_comments=True)

    def decided(self, style: Style, sources: Sequence[Source], choices: Mapping[str, str]) -> Style:
        counts: defaultdict[str, dict[int, None]] = defaultdict(dict)
        for source, statement in ((own, each) for own in sources for each in own.statements):
            reader = TermReader(source, statement.start, statement.body[1])
            with contextlib.suppress(Mistake):
                while token := reader.peek()[1]:
                    if token == "[":
                        list(_words(reader))
                    elif token[0].islower():
                        name = reader.atom()
                        counts[name][len(reader.arguments())] = None
                    else:
                        reader.take()
        arities = {name: tuple(own) for name, own in counts.items()} or {"": (0,)}
        has_features = any(map(any, arities.values()))
        notes = (*style.notes, *["arguments as features"] * has_features)
        return replace(style, arities=arities, has_features=has_features, notes=notes)

    @classmethod
    def split(cls, file: TextFile) -> Source:
        source, position, others = Source(file), 0, 0
        source.mask(r"%.* | /\*(?s:.*?)\*/", quoted=_QUOTED)
        for stop in [*(each.start() for each in _CLAUSE_END.finditer(source.masked)), len(file.text)]:
            (start, end), position = source.trimmed(position, stop), stop + 1
            if (arrow := source.masked.find("-->", start, end)) < 0:
                others += start < end
                continue
            mother = source.trimmed(start, arrow)
            name = re.sub(r"[\s\[\]/]", "_", source.text(*mother).partition("(")[0].strip("'")) or "?"
            last = position if stop < len(file.text) else end
            source.statements.append(Statement(name, start, mother, source.trimmed(arrow + 3, end), last))
        if others:
            source.note(f"{counted(others, 'other clause')} left out")
        return source

    def advise_word(self, text: str) -> str:
        return f"the word [{text}], in a list"

    def advise_empty(self) -> str:
        return "write []"
