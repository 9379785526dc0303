"""One language of a skill as templates. Each file is an intent, and each wildcard a category named as it is written."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from workbench.files.text import TextFile
from workbench.grammar.patterns import Side
from workbench.grammar.rules import ANY_WORD, Element, Group, Place, Repeat, Rule, Word
from workbench.notations.assistants.conversion import Outline, template_text
from workbench.notations.assistants.lines import Line, LineParser, LineWriter, lines_of, squeezed
from workbench.notations.assistants.matching import Shape, SpokenMatching
from workbench.notations.assistants.ovos.notation import ENTITY, INTENT, VOCABULARY
from workbench.notations.assistants.ovos.syntax import WILDCARD, IntentParser, VocabularyParser, is_loose, tightened
from workbench.notations.assistants.templates import ANY_WORDS, Template, Templates
from workbench.notations.base import Replacement
from workbench.notations.portable import Unwritable, with_symbols
from workbench.problems import counted

# What {name:type} takes, and an example.
_TYPES = {
    "int": (r"[+-]?[0-9]+", "1"),
    "float": (r"[+-]?(?:[0-9]*\.)?[0-9]+", "1.5"),
    "letters": ("[a-z]+", "something"),
    "word": ("[a-z0-9]+", "something"),
}
_WORD = re.compile(r"(?!#|//|:0$)[^\s()\[\]{}|*]+")


class Skill(Templates):
    """Without .intent files, each .voc file counts as an intent. Without those too, each .entity file does."""

    matching = SpokenMatching()

    def __init__(self, files: Sequence[TextFile]) -> None:
        super().__init__(files)
        kinds = {
            file: kind if (kind := Path(file.source).suffix.lower()) in (VOCABULARY, ENTITY) else INTENT
            for file in files
        }
        self._kind = next((each for each in (INTENT, VOCABULARY, ENTITY) if each in kinds.values()), INTENT)
        self._keywords = [file for file in files if kinds[file] == VOCABULARY != self._kind]
        own = [file for file in files if kinds[file] == self._kind]
        for file in own:
            self.intents.setdefault(Path(file.source).stem, Place(file.source, 1, 0, 1, 0))
            self._read(Path(file.source).stem, file)
        self._text = "\n".join(file.text for file in own)
        for file in (file for file in files if kinds[file] == ENTITY != self._kind):
            if (category := f"{{{Path(file.source).stem}}}") in self._text:
                self._read(category, file)

    def _read(self, category: str, file: TextFile) -> None:
        for text, place in lines_of(file):
            if text.startswith(("#", "//")):
                self.comments += 1
            else:
                self.add(category, category, text, place)

    def parser_for(self, category: str) -> type[LineParser]:
        return VocabularyParser if self._kind == VOCABULARY else IntentParser

    def given(self, category: str) -> Sequence[Side]:
        """A wildcard takes any words, whatever its .entity file lists."""
        if category in self.intents or not WILDCARD.search(category):
            return []
        pieces = re.split(f"({WILDCARD.pattern})", category.lower())
        parts = [_wildcard(piece) if at % 2 else (re.escape(piece), piece) for at, piece in enumerate(pieces)]
        pattern, example = map("".join, zip(*parts, strict=True))
        return [ANY_WORDS if pattern == ".*" else (Shape(category, pattern, example),)]

    def notes(self, places: dict[str, Place]) -> Iterator[tuple[Place, str]]:
        lines = [each for intent in self.intents for each in self.by_category.get(intent, ())]
        for each in (each for each in lines if each.text.count("{") > 1 and _repeats_a_slot(each.rule.rhs)):
            yield each.line.extent, "this line has one slot twice, for which padacioso refuses the whole file"
        yield from _notes_on_spaces(lines) if self._kind == INTENT else ()
        if self._keywords:
            cause = "they hold keywords, which only the skill's code makes intents of. Open one by itself to try it"
            place = Place(self._keywords[0].source, 1, 0, 1, 0)
            yield place, f"this leaves out {counted(len(self._keywords), '.voc file')}: {cause}"

    def slot_name(self, category: str) -> str | None:
        if category in self.intents or not WILDCARD.search(category):
            return None
        return found[1] if (found := re.search(r"\{(\w+)", category)) else category

    def writer(self, line: Line) -> LineWriter:
        """A space beside a bar would count. Mycroft knows no square brackets."""
        return LineWriter(line, "|", has_squares="[" in self._text)

    def finished(self, rule: Rule, text: str, old: Template | None) -> str:
        if text.startswith(("#", "//")) or _repeats_a_slot(rule.rhs):
            raise Unwritable("a line that padacioso would not take")
        if is_loose(text := tightened(text)) and not (old and is_loose(old.text)):
            raise Unwritable("two spaces in a row")
        if rule.categories.count(":0") > text.split().count(":0"):
            raise Unwritable(":0 without a space on each side, where padacioso takes it for text")
        return text

    def objection_to_intent(self, name: str) -> str:
        if not re.fullmatch(r"\w[\w.-]*", name):
            return "a file's name has only letters, digits, dots, - and _"
        return "" if self.files[1:] else "it needs a new file, which would be found only in a folder with several"

    def inserted(self, rule: Rule, text: str, after: Template | None) -> list[Replacement]:
        if rule.lhs in self.intents:
            place = self.intents[rule.lhs]
            return self.line_after(after.line.extent, text) if after else self.last_lines(place.source, text)
        if self.objection_to_intent(rule.lhs):
            raise Unwritable(f"an intent {rule.lhs}")
        return self.last_lines(str(Path(self.files[0].source).with_name(rule.lhs + self._kind)), text)


def _notes_on_spaces(lines: Sequence[Template]) -> Iterator[tuple[Place, str]]:
    """Name the lines for which padacioso needs two spaces in a sentence."""
    for each in (each for each in lines if "  " in each.text and is_loose(each.text)):
        yield each.line.extent, "this line has two spaces in a row, and padacioso needs both to be said. Drop one"
    if loose := [each for each in lines if is_loose(squeezed(each.text))]:
        cause = f"{counted(len(loose), 'line')} can leave two spaces between words, as a (b|) c does"
        advice = "They match here and in Padatious, but padacioso needs both spaces. a (b |)c works in all"
        yield loose[0].line.extent, f"{cause}. {advice}"


def _wildcard(text: str) -> tuple[str, str]:
    """Return what a wildcard takes, and an example."""
    kind = "word" if text == ":0" else text.strip("{}").partition(":")[2]
    return _TYPES.get(kind, (r"\S+" if kind else ".*", "something"))


def _repeats_a_slot(side: Side) -> bool:
    def uses(element: Element) -> Counter[str]:
        if isinstance(element, Group):
            most = Counter[str]()
            for alternative in element.alternatives:
                most |= sum(map(uses, alternative), Counter[str]())
            return most
        if isinstance(element, Repeat):
            return uses(element.body)
        return Counter(re.findall(r"\{(\w+)", element) if isinstance(element, str) else ())

    return any(count > 1 for count in uses(Group((side,))).values())


def intent_file(outline: Outline) -> str:
    """Write a whole grammar as one intent."""
    outline.restrict(_WORD, has_wildcards=True)
    numbers, wild = outline.open_numbers(), outline.wild_slots()
    sides, lines = outline.inlined(wild), list[str]()
    names = outline.slot_names([side for intent in outline.intents for side in sides[intent]], lambda slot: None)
    for side in (side for intent in outline.intents for side in sides[intent] if side):
        side = with_symbols(side, lambda symbol: (Word("*") if symbol == ANY_WORD else symbol,))
        lines.append(tightened(template_text(side, lambda name: f"{{{names[name]}}}", "|", has_squares=False)))
    if numbers:
        outline.losses.append("that a slot takes only numbers: it now takes any words")
    if outline.intents[1:]:
        outline.losses.append(f"the division into {len(outline.intents):,} intents, since a file is one intent")
    if outline.slots.keys() - wild:
        outline.losses.append("the slots that list their values, which now stand in the lines")
    return "".join(f"{line}\n" for line in dict.fromkeys(lines))
