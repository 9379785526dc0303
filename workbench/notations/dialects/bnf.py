"""BNF and EBNF, and the grammars of yacc and ANTLR as far as they are about whole words."""

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.files.regexes import regex
from workbench.files.text import TextFile
from workbench.grammar.grammar import Grammar
from workbench.notations.base import Conversion, Notation
from workbench.notations.dialects.lexer import ARROW, angled_name
from workbench.notations.dialects.notation import Dialect
from workbench.notations.dialects.reading import Reading
from workbench.notations.dialects.source import QUOTE, Source, Statement
from workbench.notations.dialects.style import Style, WeightForm
from workbench.notations.dialects.textbook import LABEL, hide_declarations, usual_arrow
from workbench.notations.portable import new_names, with_names, without_features, without_wildcards

_NAME = r"<[^\s<>](?:[^<>\n|]*[^\s<>])?>|[^\W\d][\w'-]*(?:(?: \w[\w-]*){1,5}(?= *= *[^;=]*;))?"
_HEAD = regex(rf"(?:^|(?<=;))[ \t]*({LABEL}[?!]?)({_NAME})\s*({ARROW}|::?=?|=|<-|←)", re.MULTILINE)
_COMMENT = r"""\(\*(?!\))(?s:.*?)\*\) | (?<!\S)/\*(?s:.*?)\*/ | (?<![\w:])//.* | (?<!\S)\#(?:[ \t]*\w.*|\#.*|$)
    | ^[ \t]*(?:;[ \t;]*[^\W\d](?![\w-]*\s*:).*|--(?!-*>).*|%[ ](?!start).*|```\w*$)"""
# What yacc and ANTLR say besides their rules: code, declarations, labels, and what the lexer skips.
_CODE = r"\{(?![\d.]+\})(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_PROGRAM = regex(
    rf"""%\{{(?s:.*?)%\}} | ^%(?!empty)[^\n{{]*(?:{_CODE})?
    | ^[ \t]*(?:(?:lexer|parser)\s+)?(?:grammar|import)\s+[\w, ]+; | ^[ \t]*(?:options|tokens|@[\w:]+)\s*{_CODE}
    | ^[ \t]*\w+\s*:[^;]*->\s*(?:skip|channel\(\w+\))\s*;
    | ^fragment\b | {_CODE} | %prec\s+\S+ | \bEOF\b | \b\w+\+?=""",
    re.VERBOSE | re.MULTILINE,
)
_EPILOGUE = regex(r"(?s:\n%%(?!.*\n%%).*)")
_CHARACTERS = regex(rf"\[\^?(?:\w-\w)+[^\s\]]*\]|{QUOTE}.{{2}}\s*\.\.\s*{QUOTE}")
_TIMES = regex(r"(?<![\w.{-])\d+ *\*")
_COMMENT_WEIGHTS = {":": WeightForm("comment", " /* ", " */"), "=": WeightForm("comment", " (* ", " *)")}


class _Reading(Reading):
    wants_one_statement = True


class Bnf(Dialect):
    name = "bnf"
    title = "BNF"
    suffixes = (".bnf", ".ebnf")
    is_target = True
    reading_type = _Reading

    def recognise(self, file: TextFile) -> bool:
        """Its names are in angle brackets, or its sign is BNF's and not an arrow. Some mother is a daughter too."""
        source = self.split(TextFile(file.text[:50_000], file.source))
        arrow, statements = usual_arrow([source], ""), source.statements
        if not statements or len(source.problems) > len(statements):
            return False
        if file.source.lower().endswith((*self.suffixes, ".g4")) or _has_angles([source]) or arrow in ("::=", ":="):
            return True
        mothers = {statement.name for statement in statements}
        bodies = "|".join(source.masked[slice(*each.body)] for each in statements)
        for name in mothers:
            bodies = bodies.replace(name.replace("_", " "), name) if "_" in name.strip("_") else bodies
        sides = [re.findall(r"[^\W\d][\w'-]*", side) for side in bodies.split("|")]
        is_quoted = QUOTE in source.masked
        has_phrases = any(len(side) + is_quoted > 1 and mothers.issuperset(side) for side in sides)
        is_linked = 2 * len(mothers.intersection(each for side in sides for each in side)) >= len(mothers)
        is_ended = is_quoted and not any(sides) and all(each.end > each.body[1] for each in statements)
        return arrow in (":", "=", "<-", "←") and ((has_phrases and is_linked) or is_ended)

    def base_style(self, sources: Sequence[Source]) -> Style:
        """Programs read the notations with : and =, so weights go into comments there."""
        arrow, has_angles = usual_arrow(sources, "::="), _has_angles(sources)
        spelt = {each.name: source.text(*each.mother) for source in sources for each in source.statements}
        names = {name: text for name, text in spelt.items() if text != (f"<{name}>" if has_angles else name)}
        is_ended = any(each.end > each.body[1] for source in sources for each in source.statements[:5])
        form = _COMMENT_WEIGHTS.get(arrow) if is_ended else None
        frame = f"{{lhs}} {arrow} {{rhs}}"
        style = Style(arrow, frame, has_angles=has_angles, names=names, curly="repeat")
        return replace(style, weights=form, has_shares=False) if form else style

    @classmethod
    def split(cls, file: TextFile) -> Source:
        source = Source(file)
        source.mask(_COMMENT)
        hide_declarations(source)
        if re.search(r"^[ \t]*\w+\s*:(?![:=])", source.masked, re.MULTILINE):
            if len(re.findall("^%%", source.masked, re.MULTILINE)) > 1:
                source.hide(_EPILOGUE)
            source.hide(_PROGRAM)
        source.start = source.start and (angled_name(source.start[0]), source.start[1])
        heads = list(_HEAD.finditer(source.masked))
        if 2 * sum(head[2][0] == "<" for head in heads) > len(heads):  # then `id = <value>` is part of a rule
            heads = [head for head in heads if head[2][0] == "<" or head[3] == "::="]
        limits = [*(head.start() for head in heads), len(source.masked)]
        spans = [source.trimmed(head.end(), limit) for head, limit in zip(heads, limits[1:], strict=True)]
        lasts = [source.masked[end - 1] for _, end in spans]
        is_quoted = QUOTE in source.masked and not any(head[2][0] == "<" for head in heads)
        ends = {sign for sign in ";." if lasts.count(sign) > 0.7 * len(lasts) or (is_quoted and sign == ";")}
        for start, _ in source.lines(0, limits[0]):
            source.problems.append(source.problem(start, "expected a rule, such as <greeting> ::= hello"))
        for head, (start, end), last in zip(heads, spans, lasts, strict=True):
            body = source.trimmed(start, end - (start < end and last in ends))
            name = angled_name(source.text(*head.span(2)))
            source.statements.append(Statement(name, head.start(1), head.span(2), body, end))
            _check_body(source, body, bool(ends) and is_quoted)
        return source

    def split_typed(self, text: str) -> Source:
        return super().split_typed(text.rstrip().removesuffix(";") + " ;" if self.style.frame.endswith(";") else text)

    def convert(self, grammar: Grammar, origin: Notation | None, files: Sequence[TextFile]) -> Conversion:
        losses = origin.extras(files) if origin else []
        grammar = without_wildcards(without_features(grammar, losses), losses)
        grammar = with_names(grammar, new_names(grammar.categories, lambda name: re.sub(r"[\s<>|]", "_", name), losses))
        style = Style(
            "::=", "{lhs} ::= {rhs}", '"', has_angles=True, curly="repeat", signs=frozenset("([{"), empty='""'
        )
        text = Bnf(style, frozenset(grammar.categories)).spell_grammar(grammar)
        return Conversion(f"%start <{grammar.start}>\n" * _needs_start(grammar) + text, tuple(losses))


def _needs_start(grammar: Grammar) -> bool:
    """Whether a reader might not take the first rule's mother: it has none, or other rules use it."""
    users = (rule for rule in grammar.rules if rule.lhs != grammar.start)
    return not grammar.rules_for(grammar.start) or any(grammar.start in rule.categories for rule in users)


def _has_angles(sources: Sequence[Source]) -> bool:
    signs = [source.masked[each.mother[0]] for source in sources for each in source.statements]
    return 2 * signs.count("<") > len(signs)


def _check_body(source: Source, body: tuple[int, int], is_ended: bool) -> None:
    if found := _CHARACTERS.search(source.masked, *body):
        cause = "describes letters, and only whole words are read here. List the words, each in quotes"
        source.problems.append(source.problem(found.start(), f"{source.text(*found.span())} {cause}"))
    elif is_ended and (found := _TIMES.search(source.masked, *body)):
        cause = "is a number of repeats, which is not read here. Write the part that many times"
        source.problems.append(source.problem(found.start(), f"{found[0]} {cause}"))
    elif is_ended and (end := source.masked.find(";", *body)) >= 0:
        start = source.trimmed(end + 1, body[1])[0]
        source.problems.append(
            source.problem(start, f"expected a rule, not {source.text(start, body[1]).split(chr(10))[0][:40]!r}")
        )
