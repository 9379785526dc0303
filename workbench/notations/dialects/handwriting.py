"""Tidying rules as students write them: among prose, in LaTeX, or with spaces here and there.

Only the solution's words make this safe, so the ordinary readers do not do it. Each line stays where it is.
"""

import re
from collections.abc import Iterator, Sequence, Set

from workbench.files.regexes import regex
from workbench.notations.dialects.lexer import ARROW
from workbench.notations.dialects.textbook import LABEL, START
from workbench.notations.known_words import are_letters, means_empty, pieces_of

_NAME = r"(?:<[^<>|]{1,60}>|[^\W\d][\w'′-]{0,60}?)"
_HEAD = regex(rf"\s*(?:{LABEL})({_NAME})(?:\[\S*\])?\s*({ARROW})")
_NEXT_RULE = regex(rf"(?:[;,]|\\\\)\s*(?={_NAME}\s*{ARROW})")
_HEADING = regex(r"\s*(\S{1,20})\s*=\s*\\?[({⟨]")
_SET_OF_RULES = regex(rf"^\s*\w+\s*[=:]\s*\{{(?=\s*{_NAME}\s*{ARROW})")
_LATEX_TEXT = regex(r"\\(?:text|math)[a-z]*\{([^{}]*)\}")
_LATEX_SIGN = regex(r"\\[,;! ]|\\q?quad\b|\\\\\s*$|[$&]")
_LATEX = regex(r"\\(?:to|rightarrow|mid)\b")
_ASIDE = regex(r"\s\(([a-z]+(?: [a-z]+)+)\)\s*$")
_CHUNK = regex(r"""'[^']*'|"[^"]*"|<[^\s<>|][^<>|]*>|\||[^\s|"]+|\S""")
_SHORT_NAME = regex(r"[A-Z]['′]*_?\d*")
_DERIVES = regex("=+>|[⇒⟹]")
_MOST_IN_SLIP = 4  # symbols of a line with a category at one end, up to which it is taken for a rule


class Handwriting:
    """The `lines` of a file, those of them that are `prose`, by index, and the `mothers` of its rules."""

    def __init__(self, text: str, words: Set[str]) -> None:
        self.lines, self._words = text.split("\n"), words
        self._is_latex = bool(_LATEX.search(text))
        self._plain = self._without_wrapping()
        heads = [head for line in self._plain for part in _NEXT_RULE.split(line) if (head := _HEAD.match(part))]
        self.mothers = {head[1] for head in heads}
        self._symbols = self.mothers | words
        self._categories = self.mothers | {
            name for head in heads for name in re.findall(r"[A-Z][\w-]*", head.string[head.end() :])
        }
        self._has_plain_arrows = any(not _DERIVES.fullmatch(head[2]) for head in heads)
        self.prose = [at for at in range(len(self.lines)) if heads and self._is_prose(at)]

    @property
    def has_heading(self) -> bool:
        """Whether it has a line such as V = {S, X}, which a reader may well take for a rule."""
        return any(_HEADING.match(self.lines[at]) for at in self.prose)

    def without_prose(self) -> list[str]:
        return self._blanked(self.lines)

    def respelt(self) -> list[str]:
        """Return the lines without prose, with usual signs, and with each of the solution's words apart in quotes."""
        lines = [list(map(self._rule, _NEXT_RULE.split(line))) for line in self._blanked(self._plain)]
        if all(len(rules) == 1 for rules in lines):
            return [rules[0] for rules in lines]
        return ["; ".join(rules) + ";" * bool(_HEAD.match(rules[0])) for rules in lines]

    def _blanked(self, lines: Sequence[str]) -> list[str]:
        prose = set(self.prose)
        return ["" if at in prose else line for at, line in enumerate(lines)]

    def _without_wrapping(self) -> list[str]:
        """Take off LaTeX's markup, and the braces of P = {S -> a, …}."""
        lines, is_in_set = [], False
        for line in self.lines:
            if self._is_latex:
                line = _LATEX_TEXT.sub(r" \1 ", line)
                line = _LATEX_SIGN.sub(lambda sign: sign[0] if sign[0] in self._words else " ", line)
                line = re.sub(r"\\mid\b", "|", re.sub(r"\\(?:to|rightarrow)\b", " -> ", line))
            line, opened = _SET_OF_RULES.subn("", line)
            if (is_in_set := is_in_set or bool(opened)) and line.count("}") > line.count("{"):
                line, is_in_set = line.rstrip().removesuffix("}"), False
            lines.append(re.sub("[｜∣│¦]", lambda bar: bar[0] if bar[0] in self._words else "|", line))
        return lines

    def _is_prose(self, at: int) -> bool:
        """Whether a line is surely no part of the grammar. A rule with a slip must stay, to be reported as that."""
        line = self._plain[at].strip()
        if not line or line.startswith(("#", "%", "//")) or START.match(line):
            return False
        if heading := _HEADING.match(line):
            return heading[1] in self.mothers or heading[1] not in self._categories
        if self._is_derivation(line):
            return True
        is_continued = at > 0 and self._plain[at - 1].rstrip().endswith(("|", ",", "\\"))
        if is_continued or "|" in line or _HEAD.match(line) or re.match(rf"(?:\S+\s*){{0,2}}{ARROW}", line[:80]):
            return False
        chunks = [chunk.strip(",.:") or chunk for chunk in line.split()]
        if chunks[0] in self._categories and (len(chunks) <= _MOST_IN_SLIP or re.match(r"\S+\s*[:=]", line)):
            return False
        if ":" in line and chunks[-1] in self._categories and len(chunks) <= _MOST_IN_SLIP:  # as in saw : N, V
            return False
        known = sum(chunk in self._categories or chunk in self._words or chunk[0] in "'\"<" for chunk in chunks)
        return 2 * known < len(chunks) or (self._categories.isdisjoint(chunks) and line.endswith("."))

    def _is_derivation(self, line: str) -> bool:
        """Whether a line is one such as S => aSb => ab, beside rules that have another arrow."""
        has_steps = len(_DERIVES.findall(line)) > 1 or bool(_DERIVES.match(line))
        return self._has_plain_arrows and has_steps

    def _rule(self, text: str) -> str:
        head = _HEAD.match(text)
        if not (head or text.lstrip().startswith("|")):
            return text
        body = self._without_aside(re.split(r"\s(?:#|//)", text[head.end() if head else 0 :])[0].rstrip())
        if body[-1:] in {*";,."} - self._words:
            body = body[:-1]
        if "|" not in body and "/" not in self._words and not any("/" in name for name in self.mothers):
            body = body.replace("/", "|")
        symbols = " ".join(symbol for chunk in _CHUNK.findall(body) for symbol in self._spelt(chunk))
        return f"{head[0].strip().removesuffix(head[2]).rstrip()} {head[2]} {symbols}" if head else symbols

    def _without_aside(self, body: str) -> str:
        """Drop a remark such as (inner pairs) from the end of a rule."""
        if (aside := _ASIDE.search(body)) is None:
            return body
        known = [word in self._symbols for word in aside[1].split()]
        is_part_of_rule = all(known) if are_letters(self._words) else any(known)
        return body if is_part_of_rule else body[: aside.start()]

    def _spelt(self, chunk: str) -> Iterator[str]:
        is_quoted = len(chunk) > 1 and chunk[0] == chunk[-1] and chunk[0] in "'\""
        if chunk == "|" or chunk in self.mothers:
            yield chunk
        elif means_empty(chunk[1:-1] if is_quoted else chunk, self._words, is_quoted=is_quoted):
            yield "ε"
        elif is_quoted or not (pieces := self._pieces(chunk)):
            yield chunk
        else:
            yield from (
                each if each in self.mothers else f'"{each}"' if "'" in each else f"'{each}'" for each in pieces
            )

    def _pieces(self, chunk: str) -> list[str] | None:
        """Split only in a formal grammar, since elsewhere NP is an undefined category, and not N and P."""
        if chunk in self._words:
            return [chunk]
        pieces = pieces_of(chunk, self._symbols)
        if pieces is None or are_letters(self._words):
            return pieces
        return pieces if all(map(_SHORT_NAME.fullmatch, self.mothers)) and not self.mothers.issuperset(pieces) else None
