"""Rules in columns, without arrows: a mother and its daughters, with any weight before or after them."""

import re
from collections.abc import Mapping, Sequence

from workbench.files.regexes import regex
from workbench.files.text import TextFile
from workbench.notations.dialects.evidence import Evidence
from workbench.notations.dialects.notation import Dialect
from workbench.notations.dialects.source import QUOTED, Source, Statement
from workbench.notations.dialects.style import NUMBER, Style, WeightForm
from workbench.notations.dialects.textbook import Textbook, hide_declarations

# Collins's counts say of each line what kind it is.
_LINE = regex(rf"(?:{NUMBER}(?:\s+|\s*[,;]\s*)(?:[A-Z]+ARYRULE\s+)?)?(\S[^\s,;]*)(?:\s*[,;](?=\S)|\s*)")
_TOTALS = regex(rf"^[ \t]*{NUMBER}[ \t]+NONTERMINAL[ \t].*", re.MULTILINE)
_COLUMN = r"(?:lhs|rhs\d?|left|right|mother|parent|daughters|children|expansion|weight|count|p|prob|probability)"
_HEADER = regex(rf"\A\s*{_COLUMN}(?:[\t ,;]+{_COLUMN})+[ \t]*$", re.IGNORECASE | re.MULTILINE)
_COMMENT = r"(?<!\S)\#(?![ \t]+\#[ \t]*(?:[\d.e-]+[ \t]*)?$).*|^[ \t]*(?://.*|```\w*$)"
_TAG_RULE = regex(r"(?:^|\s)#[ \t]+#[ \t]*(?:[\d.e-]+[ \t]*)?$", re.MULTILINE)


class Columns(Dialect):
    name = "columns"
    title = "rules in columns"
    suffixes = (".gr",)
    has_counts = True

    def recognise(self, file: TextFile) -> bool:
        """Several rules consist of mothers alone, which are named as categories are. Sentences are not like that."""
        text = file.text if len(file.text) < 400_000 else file.text[:200_000] + "\n" + file.text[-200_000:]
        named = file.source.lower().endswith((*self.suffixes, ".cfg", ".pcfg"))
        if text.lstrip().startswith(("(", "[", "{")) or (not named and not _has_category_names(text[:3000])):
            return False
        source = self.split(TextFile(text, file.source))
        mothers = {statement.name for statement in source.statements}
        sides = [
            re.sub(rf"[\s,;]+{NUMBER}$", "", source.masked[slice(*each.body)]).split() for each in source.statements
        ]
        used = mothers.intersection(symbol for side in sides for symbol in side)
        has_phrases = any(sum(s in mothers for s in side) > (len(side) - 1) / 2 for side in sides if side)
        is_lexicon_rich = sum(len(side) == 1 for side in sides) >= len(sides) / 10
        return has_phrases and (named or is_lexicon_rich) and 3 * len(used) >= len(mothers) > 1

    def base_style(self, sources: Sequence[Source]) -> Style:
        weights = WeightForm("before", "", "\t")
        return Style(frame="{lhs}\t{rhs}", bar="", round="words", square="words", curly="words", weights=weights)

    def decided(self, style: Style, sources: Sequence[Source], choices: Mapping[str, str]) -> Style:
        return Evidence(style, sources, {**choices, "brackets": "words"}).style()

    @classmethod
    def split(cls, file: TextFile) -> Source:
        source = Source(file)
        source.mask(r"^\#[ ][^\#\n]*$" if _TAG_RULE.search(file.text) else _COMMENT, quoted=QUOTED)
        hide_declarations(source)
        source.hide(_TOTALS)
        source.notes += ["a header"] * len(source.hide(_HEADER))
        for start, end in source.lines(0, len(file.text)):
            line = _LINE.match(source.masked, start, end)
            assert line is not None
            name = source.text(*line.span(1))
            if line.end() == end and line.start(1) == start and not source.statements:
                source.start = name, start
            elif re.fullmatch(NUMBER, name):
                source.problems.append(source.problem(start, f"expected a category, not the number {name}"))
            else:
                source.statements.append(Statement(name, start, line.span(1), (line.end(), end), end))
        _drop_title(source)
        return source

    def split_typed(self, text: str) -> Source:
        """The window shows these rules with an arrow."""
        source = Textbook.split(TextFile(text, "rule"))
        return source if source.statements else super().split_typed(text)

    def advise_empty(self) -> str:
        return "write only the mother"


def _drop_title(source: Source) -> None:
    """Where all other lines begin with a weight, the first few without one are no rules, unless a rule uses them."""
    weighted = [each.start < each.mother[0] for each in source.statements]
    count = weighted.index(True) if any(weighted[:4]) else 0
    if count and len(weighted) > 2 * count and all(weighted[count:]):
        symbols = set(source.masked[source.statements[count].start :].split())
        if symbols.isdisjoint(source.masked[: source.statements[count].start].split()):
            del source.statements[:count]
            source.note("a title")


def _has_category_names(text: str) -> bool:
    """Whether most lines have a name in capitals, such as NP, where a mother would stand."""
    lines = [line.strip() for line in text.split("\n") if line.strip() and not line.lstrip().startswith(("#", "//"))]
    names = [found[1] for found in map(_LINE.match, lines) if found]
    return 3 * sum(name.isupper() and name not in ("I", "A") for name in names) > len(lines) or "RULE " in text
