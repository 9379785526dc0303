"""How a language's maintainers write what makes no difference to matching: capitals, spare brackets, and spaces."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from workbench.notations.home_assistant.syntax.scalars import changed_text

_NAMES = re.compile(r"<[^<>]*>|\{[^{}]*\}")
_WORD = re.compile(r"(?<![\w\\])(?<!\w[\[(])[^\W\d_]+")  # but no glued ending
_SPACED_INSIDE = re.compile(r"\[ [^\]]|[^\[] \]")
_SPACED_OUTSIDE = re.compile(r"(?:^| )\[[^ \[\]][^\[\]]*(?<! )\](?= |$)")
_OPTION = r"\[((?:[^ \[\]|()]|\([^\[\]()]*\))(?:[^\[\]|()]|\([^\[\]()]*\))*(?<! ))\]"  # one alternative, or a group
_INSIDE = r"(?:[^();]|\([^()]*\))*"  # of round brackets
_SURROUNDINGS = 2  # characters on each side
_MOST_TOUCHES = 30
_SPARE_BRACKETS = re.compile(
    rf"(?<=[(\[|])\({_INSIDE}\)(?=[|)])|(?<=\|)\({_INSIDE}\)(?=\])|\( \([^()]*\)\)|^\([^()|;]*\)$"
)

# Each is a pattern and its replacement.
_STRAY_SPACES = [
    (r"(?<=\b\w)' (?=\w)", "'"),
    (r"^\[ ([^\[\]|]+|\([^\[\]()]*\))\] ", r"[\1 ]"),
    (r" \] ", " ]"),
    (r" \[ ", "[ "),
    (r" \]\[ ([^\[\]|]+|\([^\[\]()]*\))\] ", r" ][\1 ]"),
    (r"\}([^\W\d_]{3})", r"} \1"),
    (r"(\w)\{", r"\1 {"),
]
_MOVED_INSIDE = [(rf"^{_OPTION} ", r"[\1 ]"), (rf"(?<=[^ ]) {_OPTION}(?= |$|\[ )", r"[ \1]")]


class HouseStyle:
    """Is learnt from the `templates` of a language. `endings` are those that they glue to words."""

    def __init__(self, templates: Sequence[str], endings: frozenset[str], is_unspaced: bool) -> None:
        words = Counter(word for text in templates for word in _WORD.findall(_NAMES.sub(" ", text)))
        self._usual = {word.lower(): word for word, _ in reversed(words.most_common())}
        capitals = sum(word[0].isupper() for word in self._usual.values())
        self._has_capitals = capitals > len(self._usual) / 5  # as German has
        inside, outside = (sum(len(p.findall(text)) for text in templates) for p in (_SPACED_INSIDE, _SPACED_OUTSIDE))
        ending = rf"\[(?:{'|'.join(re.escape(each) for each in sorted(endings) if len(each) < 3)})\]"
        touches = [*_STRAY_SPACES, *_MOVED_INSIDE * (inside > outside)]
        if any(re.search(rf"[}}>]{ending}", text) for text in templates):
            touches.insert(0, (rf"\}} ({ending})(?= |$)", r"}\1"))
        self._touches = [] if is_unspaced else [(re.compile(pattern), new) for pattern, new in touches]

    def applied(self, text: str, old: str, said: Sequence[str], is_right: Callable[[str], bool]) -> str:
        """Restyle what a text has and the `old` one has not, as far as it stays right. `said` is its sentence."""
        tried: set[str] = set()
        for _ in range(_MOST_TOUCHES):
            if (other := next((each for each in self._touched(text, old) if each not in tried), None)) is None:
                break
            tried.add(other)
            text = other if is_right(other) else text
        return changed_text(text, list(self._capitals(text, old, said)))

    def _touched(self, text: str, old: str) -> Iterator[str]:
        """Yield the text with one touch, at a place that the old text does not have in the same surroundings."""
        for found in _SPARE_BRACKETS.finditer(text) if text.count("(") > old.count("(") else ():
            if found[0] not in old:
                yield text[: found.start()] + found[0][1:-1] + text[found.end() :]
        margin = "\0" * _SURROUNDINGS
        for pattern, new in self._touches:
            for found in pattern.finditer(text):
                start, end = found.span()
                if (margin + text + margin)[start : end + 2 * _SURROUNDINGS] not in margin + old + margin:
                    yield text[:start] + found.expand(new) + text[end:]

    def _capitals(self, text: str, old: str, said: Sequence[str]) -> Iterator[tuple[int, int, str]]:
        """A sentence's own capitals count only after its first word, and only where the templates have many."""
        kept = set(_WORD.findall(_NAMES.sub(" ", old)))
        own = {word.lower(): word for word in _WORD.findall(" ".join(said[1:]))} if self._has_capitals else {}
        for found in _WORD.finditer(_NAMES.sub(lambda name: " " * len(name[0]), text)):
            word = found[0]
            new = self._usual.get(word) or own.get(word, word)
            if word not in kept and (self._has_capitals or not new.istitle()):
                yield found.start(), found.end(), new
