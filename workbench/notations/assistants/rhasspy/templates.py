"""A Rhasspy profile as templates. Its categories are intents, `<Intent.rule>`, `$slot`, `0..9` and `{tag:value}`."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from workbench.files.text import TextFile
from workbench.grammar.patterns import Side
from workbench.grammar.rules import Place, Rule, Word, shown_name, variant
from workbench.notations.assistants.lines import Line, LineWriter, Written, lines_of, squeezed
from workbench.notations.assistants.matching import Number, SpokenMatching
from workbench.notations.assistants.rhasspy import layout
from workbench.notations.assistants.rhasspy.ini import Entry, entries_in
from workbench.notations.assistants.rhasspy.syntax import RANGE, RhasspyParser, RhasspyWriter, RuleParser, Tagged
from workbench.notations.assistants.templates import ANY_WORDS, Template, Templates
from workbench.notations.base import Replacement
from workbench.notations.portable import Unwritable
from workbench.notations.speech.bracket_writer import bar_in
from workbench.notations.speech.nodes import Tag, walk

_NUMBERS = re.compile(r"\$rhasspy/number,(-?[0-9]{1,15}),(-?[0-9]{1,15})(?:,([1-9][0-9]{0,14}))?")
_ENGLISH = {
    "$rhasspy/days": "monday tuesday wednesday thursday friday saturday sunday",
    "$rhasspy/months": "january february march april may june july august september october november december",
}
_COMMENTS = re.compile(r"\n[ \t]*[#;].*")
_TAGS = re.compile(r"\{[^{}]*\}|<[^<>]*>|\$[^\s:]+")
_ONE_OUTPUT = re.compile(r"[^\s:()$]+(:[^\s()]+)")
_SHARED_OUTPUT = re.compile(rf"{_ONE_OUTPUT.pattern}|\(?\([^():]*\):\S+")
_HYPHENATED = re.compile(r"(?<![^\s(|])\w+(?:-\w+)+(?![^\s)|])")
_NAME = re.compile(r"[\w.:-]+")


class Profile(Templates):
    """Within an intent, all copies of a tagged item are one category, and an edit changes them together."""

    def __init__(self, files: Sequence[TextFile]) -> None:
        super().__init__(files)
        self._folder = layout.profile_of(files[0].source) if files else Path()
        self.matching = SpokenMatching(language=layout.language_of(self._folder))
        self._bar = bar_in(files[0].text if files else "")
        self._tagged: dict[tuple[str, str], list[str]] = {}  # the texts, by intent and tag
        self._sentence_starts: set[Place] = set()
        self._slot_files = {name: file for file in files[1:] if (name := self._slot_of(file))}
        for file in files:
            if file not in self._slot_files.values():
                self._read_ini(file)
        for name, file in self._slot_files.items():
            if any(re.search(rf"{re.escape(name)}(?![^\s()\[\]{{}}<>|:])", each.text) for each in files):
                for text, place in lines_of(file):
                    self.add(name, name, text, place)
        for template in [each for own in self.by_category.values() for each in own]:
            self._add_tagged(template)

    def _slot_of(self, file: TextFile) -> str | None:
        path, folder = (Path(os.path.normpath(each.absolute())) for each in (Path(file.source), self._folder))
        if path.is_relative_to(folder / layout.SLOTS):
            return f"${path.relative_to(folder / layout.SLOTS).as_posix()}"
        return None if path.suffix.lower() == ".ini" else f"${path.name}"

    def _read_ini(self, file: TextFile) -> None:
        intent = ""
        for entry in entries_in(file):
            if entry.kind == "comment":
                self.comments += 1
            elif entry.kind == "mistake":
                self.report(entry.place, entry.text)
            elif entry.kind == "section":
                intent = self._open_section(entry)
            elif not intent:
                self.report(entry.place, "this line belongs to no intent. Put a head such as [GetTime] above it")
            elif entry.kind == "rule":
                self._define(intent, entry)
            else:
                self._sentence_starts.add(entry.place.start)
                self.add(intent, intent, entry.text, entry.place)

    def _open_section(self, entry: Entry) -> str:
        if entry.name == "DEFAULT":
            self.report(entry.place, "Rhasspy copies [DEFAULT] into every intent, which is not read here. Rename it")
        elif "]" in entry.name or (entry.text and entry.text[0] not in "#;"):
            cause = "Rhasspy takes this line for the head of an intent. A sentence must begin with \\[ in place of ["
            self.report(entry.place, cause, "warning")
        self.intents.setdefault(entry.name, entry.place)
        return entry.name

    def _define(self, intent: str, entry: Entry) -> None:
        category = f"<{intent}.{entry.name}>"
        if sign := re.search("[;%]", _COMMENTS.sub("", entry.text).replace("%%", "")):
            remedy = "Write %%" if sign[0] == "%" else "A comment needs a line of its own"
            self.report(entry.place, f"Rhasspy cannot read a rule with {sign[0]} in it. {remedy}")
        if (earlier := self.by_category.pop(category, None)) and earlier[0].text != entry.text:
            self.report(entry.place, f"this replaces the rule {entry.name} of line {earlier[0].rule.line}", "warning")
        self.add(category, intent, entry.text, entry.place)

    def _add_tagged(self, outer: Template) -> None:
        """Make a template of each tagged item in another."""
        for node in (node for node in walk(outer.body) if isinstance(node, Tagged)):
            category, (start, end) = self.category_of(outer.scope, node.name), node.inner
            texts = self._tagged.setdefault((outer.scope, shown_name(category)), [])
            texts += [] if squeezed(node.name) in texts else [squeezed(node.name)]
            start = 0 if outer.text[:start] == "\\" else start
            if inner := self.add(category, outer.scope, outer.text[start:end], outer.line.place(start, end)):
                self._add_tagged(inner)

    def parser_for(self, category: str) -> type[RhasspyParser]:
        return RuleParser if category.startswith("<") else RhasspyParser

    def category_of(self, scope: str, reference: str) -> str:
        if reference.endswith("}"):
            name = "{" + reference[reference.rindex("{") + 1 : -1].partition("!")[0] + "}"
            texts = [*self._tagged.get((scope, name), ()), squeezed(reference)]
            return variant(name, f"{texts.index(texts[-1])} {scope}")
        return f"<{scope}.{reference[1:]}" if reference.startswith("<") and "." not in reference else reference

    def reference(self, scope: str, category: str) -> str:
        if category.startswith("{"):
            texts = self._tagged.get((scope, shown_name(category)), ())
            return next((text for text in texts if self.category_of(scope, text) == category), "")
        return f"<{category[len(scope) + 2 :]}" if category.rpartition(".")[0] == f"<{scope}" else category

    def scope_of(self, category: str) -> str:
        return category[1:].rpartition(".")[0] if category.startswith("<") else super().scope_of(category)

    def given(self, category: str) -> Sequence[Side]:
        if found := RANGE.fullmatch(category) or _NUMBERS.fullmatch(category):
            least, most = sorted(map(int, found.groups()[:2]))
            step = int(found[3] or 1) if found.re is _NUMBERS else 1
            return [(Number(category, range(least, most + 1, step), language=self.matching.language),)]
        if category in _ENGLISH and category not in self._slot_files and self.matching.language.startswith("en"):
            return [(Word(word),) for word in _ENGLISH[category].split()]
        return [ANY_WORDS] if self._is_program(category) else []

    def _is_program(self, category: str) -> bool:
        if not category.startswith("$") or category in self._slot_files:
            return False
        path = self._folder / layout.PROGRAMS / category[1:].partition(",")[0]
        return category in _ENGLISH or os.path.isfile(path)  # noqa: PTH113  # it takes any name

    def notes(self, places: dict[str, Place]) -> Iterator[tuple[Place, str]]:
        for category, place in places.items():
            if (found := RANGE.fullmatch(category)) and found[3] not in (None, ",1"):
                remedy = f"$rhasspy/number,{found[1]},{found[2]}{found[3]}"
                yield place, f"Rhasspy ignores the step of {category}, and takes every number. {remedy} keeps to it"
            elif self.given(category) == [ANY_WORDS]:
                remedy = f"Save its output as {layout.SLOTS}/{category[1:]} to match just that"
                yield place, f"{category} is a slot program, which is never run here, so it takes any words. {remedy}"

    def slot_name(self, category: str) -> str | None:
        name = shown_name(category)
        if name.startswith("{"):
            return name[1:-1].partition(":")[0]
        return name if name.startswith("$") or RANGE.fullmatch(name) else None

    def fixed_value(self, category: str) -> str:
        name = shown_name(category)
        return name[1:-1].replace(":", ": ", 1) if name.startswith("{") and ":" in name else ""

    def silent_values(self, rule: Rule) -> list[str]:
        written, own = Written.of(rule), self.by_category.get(rule.lhs, ())
        values = _silent_values(self.typed(rule.lhs, written.text)) if written else []
        others = {value for each in own for value in _silent_values(each)}
        return [f"{slot}: {value}" for slot, value in values if any(s == slot and v != value for s, v in others)]

    def extras(self) -> list[str]:
        has_outputs = any(self.has_outputs(each) for own in self.by_category.values() for each in own)
        return ["the substitutions and converters"] * has_outputs

    def has_outputs(self, template: Template) -> bool:
        return bool(re.search("[:!]", re.sub("<[^<>]*>", "", template.text)))

    def takes_lines(self, category: str) -> bool:
        return not category.startswith(("<", "{"))

    def writer(self, line: Line) -> LineWriter:
        return RhasspyWriter(line, self._bar)

    def with_outputs(self, text: str, model: Template | None) -> str:
        """A tag without words, such as `(:){state:on}`, gives a slot that the application counts on."""
        if not model or model.category not in self.intents or model.body.options[1:]:
            return text
        tags = [item.text for item in model.body.options[0].items if isinstance(item, Tag) and "{" in item.text]
        return " ".join([text, *tags])

    def finished(self, rule: Rule, text: str, old: Template | None) -> str:
        new_signs = set(text).difference(old.text if old else "")
        if not rule.lhs.startswith("$") and (new_signs & set("=;%#") or text.startswith(("#", ";"))):
            raise Unwritable("a sign that means something in an INI file")
        text = text.removeprefix("\\")
        if old and (only := _ONE_OUTPUT.fullmatch(old.text)) and text.startswith(f"({old.text} |"):
            text = f"({text.replace(only[1], '', 1)}{only[1]})"  # new words mean what the only one does
        if rule.lhs not in self.intents:
            text = self._with_hyphens_kept(rule.lhs, text)
        if rule.lhs.startswith("{") and old and not self._is_one_item(text):
            text = f"({text})"
        opens_line = old.line.extent.start in self._sentence_starts if old else rule.lhs[0] not in "<$"
        return f"\\{text}" if opens_line and text.startswith("[") else text

    def _with_hyphens_kept(self, category: str, text: str) -> str:
        """Let a new last alternative such as `medium low` give the `medium-low` that the application knows."""
        known = "\n".join(each.text for each in self.by_category.get(category, ()))
        for value in _HYPHENATED.findall(known):
            if (spaced := value.replace("-", " ")) not in known:
                text = re.sub(rf"(^|\| ?){spaced}(?=\)?$)", rf"\1({spaced}):{value}", text)
        return text

    def _is_one_item(self, text: str) -> bool:
        options = self.typed("", text).body.options
        return len(options) == len(options[0].items) == 1

    def caution(self, rule: Rule) -> str:
        own = self.by_category.get(rule.lhs, ()) if rule.lhs not in self.intents else ()
        has_shared_output = not self.takes_lines(rule.lhs) and own and _SHARED_OUTPUT.fullmatch(own[0].text)
        if has_shared_output or not any(":" in _TAGS.sub("", each.text) for each in own):
            return ""
        return "⚠ others here give the application another text after a colon, and these words give themselves"

    def objection_to_intent(self, name: str) -> str:
        if RANGE.fullmatch(name) or name == "DEFAULT":
            return "Rhasspy gives it another meaning"
        return "" if _NAME.fullmatch(name) else "a section's name has only letters, digits, dots, colons, - and _"

    def inserted(self, rule: Rule, text: str, after: Template | None) -> list[Replacement]:
        category, scope = rule.lhs, self.scope_of(rule.lhs)
        if after:
            return self.line_after(after.line.extent, text)
        if (
            category.startswith("$")
            and re.fullmatch(r"\$\w[\w.-]*(?:/\w[\w.-]*)*", category)
            and not self.given(category)
        ):
            file = self._slot_files.get(category)
            return self.last_lines(file.source if file else str(self._folder / layout.SLOTS / category[1:]), text)
        if scope in self.intents:
            return self._first_line(scope, f"{category[len(scope) + 2 : -1]} = {text}" if category != scope else text)
        if not self.files or self.objection_to_intent(category):
            raise Unwritable(f"an intent {category}")
        return self.last_lines(self.files[0].source, f"\n[{category}]\n{text}")

    def _first_line(self, intent: str, text: str) -> list[Replacement]:
        """Put a line under an intent's head. It is indented like the next, which would else continue it."""
        head = self.intents[intent]
        following = (line for line in self.lines_in(head.source)[head.line :] if line.strip()[:1] not in "#;")
        indent = re.split(r"\S", next(following, ""))[0]
        return [each._replace(text=f"\n{indent}{text}") for each in self.line_after(head, text)]


def _silent_values(template: Template) -> list[tuple[str, str]]:
    """List the slots and values of a template's tags without words, such as `(:){state:on}`."""
    tags = (node.text for node in walk(template.body) if isinstance(node, Tag))
    return [pair for text in tags for pair in re.findall(r"\{([^{}:]+):([^{}]*)\}", text)]
