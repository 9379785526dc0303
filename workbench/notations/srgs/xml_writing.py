"""Writing the XML form of SRGS."""

import re
from collections.abc import Mapping, Sequence
from html import escape

from workbench.files.regexes import regex
from workbench.notations.portable import Unwritable
from workbench.notations.speech.bracket_writer import number_text
from workbench.notations.speech.nodes import (
    Choice,
    Definition,
    Document,
    Item,
    Option,
    Patch,
    Reference,
    Repetition,
    Special,
    Tag,
    Token,
    Verbatim,
)
from workbench.notations.speech.syntax import Writer, counts_text
from workbench.notations.srgs.links import reference_between, uri_of
from workbench.notations.srgs.xml_elements import attribute_spans, tag_end

_NAMESPACE = "http://www.w3.org/2001/06/grammar"
_FORBIDDEN = regex("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_REST_OF_LINE = regex(r"[ \t]*(?:<!--(?:(?!-->).)*-->[ \t]*)?$", re.MULTILINE)
_LONGEST_LINE = 100


class XmlWriter(Writer):
    def items(self, items: Sequence[Item], indent: str | None = None) -> str:
        """With an `indent`, long lists of alternatives get a line each."""
        return " ".join(self._item(item, indent) for item in items)

    def option(self, option: Option, indent: str | None = None) -> str:
        weight = {"weight": "" if option.weight is None else number_text(option.weight)}
        if len(option.items) == 1 and isinstance(option.items[0], Repetition):
            return self._repetition(option.items[0], indent, weight)
        return self._element("item", weight, self.items(option.items, indent))

    def inside(self, item: Item, indent: str | None = None) -> str:
        if isinstance(item, Choice) and len(item.options) == 1 and not item.language:
            return self.items(item.options[0].items, indent)
        return self._item(item, indent)

    def atom(self, item: Item) -> str:
        return self.inside(item)

    def definition(self, definition: Definition, *, one_line: bool = False) -> str:
        attributes = {"id": definition.name, "scope": "public" * definition.is_public}
        content = self.inside(definition.body, None if one_line else "  ") or self._item(Special("NULL"), None)
        return self._element("rule", attributes, content if one_line else f"\n  {content}\n")

    def whole(self) -> str:
        document, settings = self.document, self.document.settings
        attributes = {"xmlns": _NAMESPACE, "version": "1.0", "xml:lang": settings.get("language", "")}
        attributes |= {key: settings.get(key, "") for key in ("mode", "tag-format")}
        attributes["root"] = document.root.name if document.root else ""
        rules = "".join(f"\n{self.definition(definition)}\n" for definition in document.definitions.values())
        return f'<?xml version="1.0" encoding="UTF-8"?>\n{self._element("grammar", attributes, rules)}\n'

    def reference_to(self, other: Document, name: str) -> Reference:
        return reference_between(self.document, other, name)

    def add_options(self, choice: Choice, index: int, texts: Sequence[str]) -> list[Patch]:
        neighbour = choice.options[max(index - 1, 0)]
        if not choice.takes_options:
            return self._wrap_in_list(neighbour, index, texts)
        indent = self.indentation(neighbour.start)
        gap = f"\n{indent}" if indent is not None else " " * (self.text[neighbour.start - 1] == " ")
        if not index:
            return [Patch(neighbour.start, neighbour.start, "".join(text + gap for text in texts))]
        rest = _REST_OF_LINE.match(self.text, neighbour.end) if indent is not None else None
        end = rest.end() if rest else neighbour.end
        return [Patch(end, end, "".join(gap + text for text in texts))]

    def _wrap_in_list(self, option: Option, index: int, texts: Sequence[str]) -> list[Patch]:
        """Make a sequence the first or the last item of a new one-of."""
        (start, end), prefix, indent = option.inner, self.document.prefix, self.indentation(option.inner[0])
        outer, inner = ("", "") if indent is None else (f"\n{indent}", f"\n{indent}  ")
        new = "".join(inner + text for text in texts)
        if not option.items:
            empty = self.option(option)
            return [self.fill_empty(option, self._element("one-of", {}, empty + new if index else new + empty))]
        return [
            Patch(start, start, f"<{prefix}one-of>{'' if index else new}{inner}<{prefix}item>"),
            Patch(end, end, f"</{prefix}item>{new if index else ''}{outer}</{prefix}one-of>"),
        ]

    def set_weight(self, option: Option, number: str) -> Patch:
        return self._set_attribute(option.start, "weight", number)

    def set_probability(self, repetition: Repetition, number: str, *, is_repeated: bool) -> list[Patch]:
        return [self._set_attribute(repetition.start, "repeat-prob", number)]

    def set_counts(self, repetition: Repetition, least: int, most: int | None) -> list[Patch] | None:
        return [self._set_attribute(repetition.start, "repeat", counts_text(Repetition(repetition.body, least, most)))]

    def space_beside(self, item: Item) -> str:
        indent = None if isinstance(item, Token) else self.indentation(item.start)
        return " " if indent is None or not _REST_OF_LINE.match(self.text, item.end) else f"\n{indent}"

    def fill_empty(self, option: Option, text: str) -> Patch:
        start, end = option.inner
        if option.items or start < end or not self.text.endswith("/>", 0, start):
            return super().fill_empty(option, text)
        name = re.split(r"[\s/]", self.text[self.text.rindex("<", 0, start) + 1 : start])[0]
        return Patch(start - 2, start, f">{text}</{name}>")

    def set_public(self, definition: Definition, is_public: bool) -> Patch:
        return self._set_attribute(definition.start, "scope", "public" if is_public else "private")

    def fitted(self, patch: Patch) -> Patch:
        """Text in a CDATA section is not markup, so the section is closed round what is new."""
        is_in_cdata = self.text.rfind("<![CDATA[", 0, patch.start) > self.text.rfind("]]>", 0, patch.start)
        return patch._replace(text=f"]]>{patch.text}<![CDATA[") if is_in_cdata and patch.text else patch

    def _set_attribute(self, start: int, name: str, value: str) -> Patch:
        if span := attribute_spans(self.text, start).get(name):
            return Patch(*span, value)
        end = start + len(self.text[start : tag_end(self.text, start) - 1].rstrip("/ \t\n"))
        return Patch(end, end, f' {name}="{value}"')

    def _item(self, item: Item, indent: str | None) -> str:
        if isinstance(item, Token):
            if item.language or re.search('[ "]', item.text):
                return self._element("token", {"xml:lang": item.language}, self._escaped(item.text))
            return self._escaped(item.text)
        if isinstance(item, Reference):
            return self._element("ruleref", {"uri": uri_of(item)})
        if isinstance(item, Special):
            return self._element("ruleref", {"special": item.name})
        if isinstance(item, Tag):
            return self._element("tag", {}, self._escaped(item.text))
        if isinstance(item, Repetition):
            return self._repetition(item, indent, {})
        return item.text if isinstance(item, Verbatim) else self._choice(item, indent)

    def _choice(self, choice: Choice, indent: str | None) -> str:
        language = {"xml:lang": choice.language}
        if len(choice.options) == 1:
            return self._element("item", language, self.items(choice.options[0].items, indent))
        deeper = None if indent is None else f"{indent}  "
        options = [self.option(option, deeper) for option in choice.options]
        if indent is None or (len(indent) > 2 and sum(map(len, options)) < _LONGEST_LINE):
            return self._element("one-of", language, "".join(options))
        return self._element("one-of", language, "".join(f"\n{deeper}{each}" for each in options) + f"\n{indent}")

    def _repetition(self, repetition: Repetition, indent: str | None, more: Mapping[str, str]) -> str:
        probability = "" if repetition.probability is None else number_text(repetition.probability)
        attributes = {"repeat": counts_text(repetition), "repeat-prob": probability, **more}
        return self._element("item", attributes, self.inside(repetition.body, indent))

    def _element(self, name: str, attributes: Mapping[str, str], content: str = "") -> str:
        name = self.document.prefix + name
        values = {key: self._escaped(value).replace('"', "&quot;") for key, value in attributes.items() if value}
        head = name + "".join(f' {key}="{value}"' for key, value in values.items())
        return f"<{head}>{content}</{name}>" if content else f"<{head}/>"

    def _escaped(self, text: str) -> str:
        """A character that the file's encoding lacks is written by its number."""
        if _FORBIDDEN.search(text):
            raise Unwritable("a control character")
        encoding = self.document.file.encoding
        return escape(text, quote=False).encode(encoding, "xmlcharrefreplace").decode(encoding)
