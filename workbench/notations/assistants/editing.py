"""Applying edits to templates. A new text counts only if it reads back as the rule that was asked for."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from workbench.grammar.edits import Edit
from workbench.grammar.patterns import Side
from workbench.grammar.rules import Group, Rule, Symbol, Word
from workbench.notations.assistants.lines import Written, patched, squeezed
from workbench.notations.assistants.templates import Template, Templates
from workbench.notations.base import Editor, Replacement
from workbench.notations.portable import Unwritable, normal_form, with_symbols
from workbench.notations.speech.editing import alternatives_of
from workbench.notations.speech.nodes import Item, Verbatim
from workbench.notations.speech.reuse import ReusingSpeller
from workbench.notations.speech.rewriting import Rewriter
from workbench.problems import InputError


class LineEditor(Editor):
    def __init__(self, templates: Templates) -> None:
        self._templates = templates
        self._by_side: dict[str, dict[Side, list[Template]]] = {}

    def find(self, rule: Rule) -> Rule | None:
        templates, rule = self._templates, self._plain(rule)
        if rule.lhs == templates.start:  # an intent's first template brings this rule along
            return rule if len(rule.rhs) == 1 and rule.rhs[0] in templates.intents else None
        if holders := self._holders(rule):
            return holders[0].rule
        wider = (each.rule for each in self._alternating(rule.lhs) if rule.rhs in alternatives_of(each.rule.rhs))
        return next((replace(rule, line=each.line, source=each.source) for each in wider), None)

    def apply(self, edit: Edit) -> tuple[list[Replacement], Edit] | None:
        old, new = edit.old and self.find(edit.old), edit.new and self._plain(edit.new)
        if old == new or (edit.old and not old) or (new and not old and self.find(new)):
            return None
        try:
            if new is None:
                assert old
                return self._removed(old), Edit.remove(old)
            return self.written(Edit(old, new, beside=edit.beside))
        except Unwritable:
            return None

    def set_weights(self, weighted: Iterable[Rule]) -> list[Replacement]:
        return []

    def written(self, edit: Edit) -> tuple[list[Replacement], Edit]:
        """Write an edit that has a new rule, whose origin then holds its text. Raises Unwritable."""
        templates, old, new = self._templates, edit.old, edit.rule
        if new.features is not None or new.lhs == templates.start or (old and old.lhs != new.lhs):
            raise Unwritable("a rule that is no template")
        if not old and (own := self._alternating(new.lhs)):
            old = own[-1].rule
            new = Rule(new.lhs, (Group((*alternatives_of(old.rhs), *alternatives_of(new.rhs))),))
        if holders := self._holders(old) if old else []:
            texts = [self._text(new, each, each) for each in holders]
            replacements = [r for pair in zip(holders, texts, strict=True) for r in templates.replaced(*pair)]
        else:
            besides = self._holders(edit.beside) if edit.beside and edit.beside.lhs == new.lhs else []
            after = next(reversed(besides or templates.by_category.get(new.lhs, [])), None)
            texts = [self._text(new, None, after)]
            replacements = templates.inserted(new, texts[0], after)
        place, origin = replacements[0].place, Written(new.rhs, squeezed(texts[0]))
        line = place.line + ("\n" in replacements[0].text[:2])
        return replacements, Edit(old, Rule(new.lhs, new.rhs, line=line, source=place.source, origin=origin))

    def _removed(self, rule: Rule) -> list[Replacement]:
        """A category keeps its last template, without which the program may refuse the files."""
        holders = self._holders(rule)
        if not 0 < len(holders) < len(self._templates.by_category.get(rule.lhs, ())) or self._alternating(rule.lhs):
            raise Unwritable("a category without a template")
        return [each for holder in holders for each in self._templates.removed(holder)]

    def _text(self, rule: Rule, old: Template | None, model: Template | None) -> str:
        """Return the first of a rule's spellings that the program would read as that rule."""
        templates = self._templates
        for spelling in self._spellings(rule, old, model):
            with contextlib.suppress(Unwritable, InputError):
                text = templates.finished(rule, spelling.strip(), old)
                template = templates.typed(rule.lhs, text)
                if rule.rhs and template.rule.rhs == rule.rhs and not template.line.problems:
                    return text
        raise Unwritable(rule.notation())

    def _spellings(self, rule: Rule, old: Template | None, model: Template | None) -> Iterator[str]:
        """Yield what was typed, the old text with the least changes, one with a model's parts, and a fresh one."""
        if (typed := Written.of(rule)) and typed.is_typed:
            yield typed.text
        blank = self._templates.typed(rule.lhs, "")
        reference = partial(self._reference, blank.scope)
        if old:
            rewriter = Rewriter(old.lowering, self._templates.writer(old.line), False, reference, None)
            only, *others = old.body.options
            yield patched(old.text, rewriter.body(old.body, rule.rhs) if others else rewriter.sequence(only, rule.rhs))
        for source in () if old and self._templates.has_outputs(old) else filter(None, [model, blank]):
            speller = ReusingSpeller(source.lowering, False, reference)
            speller.learn(source.body.options)
            spelling = self._templates.writer(source.line).items(speller.items(rule.rhs))
            yield self._templates.with_outputs(spelling, model)

    def _reference(self, scope: str, category: str) -> Item:
        text = self._templates.reference(scope, category)
        return Verbatim(text, text, is_atom=True)

    def _plain(self, rule: Rule) -> Rule:
        """Return a rule as it is read once it has been written."""

        def words(symbol: Symbol) -> Side:
            if type(symbol) is not Word:
                return (symbol,)
            return tuple(map(Word, filter(None, map(self._templates.matching.spoken, symbol.text.split()))))

        return replace(rule, rhs=normal_form(with_symbols(rule.rhs, words)), weight=None)

    def _alternating(self, category: str) -> list[Template]:
        """List the templates of a category whose further rules become alternatives within those."""
        return [] if self._templates.takes_lines(category) else self._templates.by_category.get(category, [])

    def _holders(self, rule: Rule) -> list[Template]:
        if rule.lhs not in self._by_side:
            by_side = self._by_side[rule.lhs] = {}
            for template in self._templates.by_category.get(rule.lhs, ()):
                by_side.setdefault(template.rule.rhs, []).append(template)
        return self._by_side[rule.lhs].get(rule.rhs, [])
