"""Finding where a grammar writes its weights, and the weights of one statement."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from workbench.files.regexes import regex
from workbench.grammar.rules import plain_decimal
from workbench.notations.dialects.source import Source, Span, Statement
from workbench.notations.dialects.style import NUMBER, Style, WeightForm

WEIGHT = rf"(?:[0-9]{{1,20}}/[1-9][0-9]{{0,20}}|(?<![^\s\[(])[0-9]{{1,9}},[0-9]{{1,30}}(?![0-9.,])|{NUMBER}%?)"
_LABEL = r"(?:(?i:p|pr|prob\w*|w|weight)\s*[=:]\s*)?"
_LAST = regex(
    rf"(\s*\)\s*=\s*|\s*(?:[;:,@]|\|\|\|)\s*{_LABEL}[(\[<{{]?|\s*[(\[<{{]\s*{_LABEL}|(?:\s+|^){_LABEL})({WEIGHT})(\s*[)\]>}}]?)\s*$"
)
_FIRST = regex(rf"\s*([(\[</]?)({WEIGHT})([)\]>/]?:?\s+)\S")
_BEFORE = regex(rf"([(\[<]?)({WEIGHT})([)\]>]?\s*[:,;]?\s*)(?=(?:[A-Z]+ARYRULE\s+)?$)")
_COMMENT = regex(rf"((?:#+|//+|%+|/\*|\(\*)\s*{_LABEL}[\[(]?)({WEIGHT})([\])]?(?:\s*\*[/)])?)(?=\s|$)")
_BRACKETED = rf"\[\s*({WEIGHT})\s*\]"
_BAR = regex(r"(?<!\|)\|(?![<|])")
_MOST = 0.8  # of the alternatives have a weight, where numbers could be something else
_SUM_MARGIN = 0.05
_BASES = (math.e, 2.0, 10.0)


class Weight(NamedTuple):
    """Its value, and the spans of its whole text and of its number."""

    value: float
    span: Span
    number: Span


def weights_in(source: Source, statement: Statement, style: Style) -> list[Weight]:
    form, found = style.weights, list[re.Match[str]]()
    if style.is_weighted and form.place == "comment":
        found += _commented(source, statement)
    elif style.is_weighted and form.place == "before":
        found += filter(None, [_BEFORE.search(source.masked, statement.start, statement.mother[0])])
    if (style.bar or form.place == "last") and not style.weights_need_comments:
        first, last = statement.body
        found += _finder(form, style.is_weighted, bool(style.bar)).finditer(source.masked, first, last)
    numbers = [each.span(2 if each.re.groups == 3 else each.lastindex or 0) for each in found]
    values = (_value(source.file.text[slice(*number)]) for number in numbers)
    return [
        Weight(form.base ** min(value, 100) if form.base and each[0][:1] != "[" else value, _stripped(each), number)
        for value, each, number in zip(values, found, numbers, strict=True)
    ]


def _value(number: str) -> float:
    above, _, below = number.replace(",", ".").replace("%", "/100").partition("/")
    return float(above) / float(below or 1)


def _stripped(found: re.Match[str]) -> Span:
    return found.end() - len(found[0].lstrip()), found.start() + len(found[0].rstrip())


@lru_cache(maxsize=32)
def _finder(form: WeightForm, is_weighted: bool, has_brackets: bool) -> re.Pattern[str]:
    """Match the weights in a statement's body. NLTK's form is always one."""
    opening, closing = (r"\s*".join(map(re.escape, "".join(part.split()))) for part in (form.opening, form.closing))
    own = (rf"{opening}\s*" if opening else r"(?<![^\s|])") + f"({WEIGHT})" + (rf"\s*{closing}" if closing else "")
    patterns = [_BRACKETED] if has_brackets else []
    if is_weighted and form.place == "last":
        patterns.insert(0, rf"{own}(?=\s*(?:\|{'' if has_brackets else '(?!)'}|\Z))")
    elif is_weighted and form.place == "first":
        patterns.insert(0, rf"(?:(?<=[|>=→])|(?<=[|>=→] )|(?<=[|>=→]\t)|(?<=  )){own}(?=\s|\Z)")
    return re.compile("|".join(patterns) or "(?!)")


def _commented(source: Source, statement: Statement) -> Iterator[re.Match[str]]:
    """Find the comments that are numbers, in a statement or right after it."""
    end = source.line_end(statement.end)
    end -= len(source.masked[statement.end : end].lstrip())
    spans = source.comments_in(statement.body[0], end)
    return filter(None, (_COMMENT.match(source.file.text, *span) for span in spans))


def number_text(weight: float, form: WeightForm) -> str:
    if form.base:
        return plain_decimal(round(math.log(max(weight, 1e-300), form.base), 12))
    if form.numeral == "%":
        return plain_decimal(float(f"{100 * weight:.15g}")).removesuffix(".0") + "%"
    text = plain_decimal(weight).removesuffix(".0") if weight > 1 else plain_decimal(weight)
    return text.replace(".", ",") if form.numeral == "," else text


def find_form(sources: Sequence[Source], style: Style, *, in_comments: bool | None = None) -> WeightForm | None:
    """Find the form in which most alternatives have a number. None if the grammar has no weights."""
    seen: defaultdict[tuple[str, str, str], list[tuple[str, float]]] = defaultdict(list)
    spellings: Counter[tuple[tuple[str, str, str], WeightForm]] = Counter()
    total, numerals = 0, dict[tuple[str, ...], str]()
    for source in sources:
        for statement in source.statements:
            body = source.masked[slice(*statement.body)]
            alternatives = _BAR.split(body.replace(";", "|") if ";" in style.bar else body) if style.bar else [body]
            total += len(alternatives)
            for form, number in _numbers(source, statement, [] if style.weights_need_comments else alternatives):
                key = form.place, *("".join(part.split()) * (form.place != "comment") for part in form[1:3])
                seen[key].append((statement.name, _value(number)))  # type: ignore[index]
                numerals[key] = numerals.get(key) or next((sign for sign in "%,/" if sign in number), "")
                spellings[key, form] += 1  # type: ignore[index]
    for key in sorted(seen, key=lambda key: (-min(len(seen[key]), total), key[0] != "last")):
        form = next(form for (own, form), _ in spellings.most_common() if own == key)
        form, numbers = form._replace(numeral=numerals.get(key, "")), [number for _, number in seen[key]]
        if _are_weights(form, numbers, total, in_comments) or (form.place != "comment" and _add_up(seen[key])):
            return form._replace(base=_base(seen[key])) if min(numbers) < 0 and max(numbers) <= 0 else form
    return None


def _numbers(source: Source, statement: Statement, alternatives: list[str]) -> Iterator[tuple[WeightForm, str]]:
    if found := _BEFORE.search(source.masked, statement.start, statement.mother[0]):
        is_label = found[2].endswith(".") or (found[3].startswith(")") and found[2].isdigit())
        if not is_label and not source.masked[found.start() - 1 : found.start()].isalpha():
            yield WeightForm("before", found[1], found[3]), found[2]
    for found in _commented(source, statement) if source.comments else ():
        yield WeightForm("comment", f" {found[1]}", found[3]), found[2]
    for text in alternatives:
        if found := _LAST.search(text, max(len(text.rstrip()) - 60, 0)):
            is_share = found[1] == "{" and text[: found.start()].endswith(tuple(")]?*+"))
            if not is_share and (text[: found.start()].strip() or found[1].strip() or re.search("[.,%]", found[2])):
                yield WeightForm("last", found[1] or " ", found[3].rstrip()), found[2]
        elif found := _FIRST.match(text):
            yield WeightForm("first", found[1], found[3]), found[2]


def _are_weights(form: WeightForm, numbers: list[float], total: int, in_comments: bool | None) -> bool:
    if form.place == "comment" and in_comments is not None:
        return in_comments
    if form.place == "comment":
        return len(numbers) >= _MOST * total and min(numbers) >= 0 and max(numbers) <= 1
    if form.place == "before" and _count_up(numbers):
        return False
    return (form.opening.strip(), form.place) == ("[", "last") or len(numbers) >= _MOST * total


def _add_up(numbers: list[tuple[str, float]]) -> bool:
    """Whether these are the probabilities of some categories. A file may give none where there is no choice."""
    sums: defaultdict[str, float] = defaultdict(float)
    for name, number in numbers:
        sums[name] += number
    are_shares = all(0 <= number <= 1 for _, number in numbers) and sum(0 < number < 1 for _, number in numbers) > 1
    return are_shares and 2 * sum(abs(total - 1) < _SUM_MARGIN for total in sums.values()) >= len(sums)


def _count_up(numbers: list[float]) -> bool:
    """Whether these number the rules, perhaps after some were removed or put in between."""
    is_whole = all(number == int(number) >= 0 for number in numbers)
    return is_whole and len(set(numbers)) == len(numbers) > 1 and numbers[0] <= 2 and max(numbers) <= 2 * len(numbers)


def _base(logarithms: list[tuple[str, float]]) -> float:
    """Find the base by which each category's probabilities come nearest to a sum of 1."""

    def error(base: float) -> float:
        sums: defaultdict[str, float] = defaultdict(float)
        for name, logarithm in logarithms:
            sums[name] += base**logarithm
        return sum(abs(total - 1) for total in sums.values())

    return min(_BASES, key=error)
