"""All that a change of text does to the rules."""

from collections.abc import Iterator
from dataclasses import replace

from workbench.grammar.edits import Edit
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule, shown_name
from workbench.notations.home_assistant.compiling.building import Builder
from workbench.notations.home_assistant.compiling.categories import SKIP_WORDS
from workbench.notations.home_assistant.compiling.origin import Origin, Source, origin_of
from workbench.notations.home_assistant.editing.meanings import Meanings
from workbench.notations.home_assistant.syntax.documents import Scalar


class Effects:
    """One text can stand behind several rules: the variants of a `<rule>`, or blocks that share a YAML anchor."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar, self.categories = grammar, set(grammar.categories)
        self.made_from: dict[Scalar, list[tuple[Rule, Source]]] = {}
        for rule in grammar.rules:
            if (origin := origin_of(rule)) and origin.source:
                self.made_from.setdefault(origin.source.scalar, []).append((rule, origin.source))

    def of_widening(self, edit: Edit, meanings: Meanings) -> list[Edit]:
        """Return the rules that a drafted edit's text gives, or the edit itself if those need unread categories."""
        if not (draft := origin_of(edit.new)) or edit.rule.lhs == SKIP_WORDS:
            return [edit]
        if (origin := origin_of(edit.old)) and origin.source:
            made = [(rule, source) for rule, source in self.made_from[origin.source.scalar] if shown_name(rule.lhs)]
            found = [each for rule, source in made for each in _widened(rule, source.with_text(draft.text))]
        elif draft.values:
            models = self.made_from.get(draft.values[0].scalar, ())
            found = [each for rule, source in models for each in _new_value(rule, source, draft)]
        else:
            found = list(read_as_edits(None, meanings.source_for(edit.rule.lhs).with_text(draft.text)))
        needed = {name for each in found for name in each.rule.categories}
        return found if found and needed <= self.categories | {each.rule.lhs for each in found} else [edit]


def read_as_edits(old: Rule | None, source: Source) -> Iterator[Edit]:
    """Yield the edit that puts a source's rule in place of another, and then those that add its helpers."""
    builder = Builder(source.scope.language)
    if (rule := builder.convert(source)) or old:
        yield Edit(old, rule)
    yield from map(Edit.add, builder.rules)


def _widened(old: Rule, source: Source) -> Iterator[Edit]:
    for edit in read_as_edits(old, source):
        if edit.new and isinstance(before := old.origin, Origin) and isinstance(after := edit.new.origin, Origin):
            values = tuple(replace(value, out=value.scalar.text) if value.is_bare else value for value in before.values)
            yield replace(edit, new=replace(edit.new, origin=replace(after, values=values, slot_list=before.slot_list)))


def _new_value(model: Rule, source: Source, draft: Origin) -> Iterator[Edit]:
    source = source.with_text(draft.text)
    value = replace(draft.values[0], scalar=source.scalar, out=draft.text if draft.out is None else draft.out)
    assert isinstance(model.origin, Origin)
    for edit in _widened(replace(model, origin=replace(model.origin, values=(replace(value, is_bare=False),))), source):
        yield Edit.add(edit.rule)
