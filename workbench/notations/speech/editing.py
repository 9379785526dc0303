"""Applying edits to a speech grammar's text, and leaving every other character as it is."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from workbench.grammar.edits import Edit
from workbench.grammar.networks import merged_network
from workbench.grammar.patterns import Side
from workbench.grammar.rules import Group, Rule, helper, shown_name
from workbench.notations.base import Editor, Replacement
from workbench.notations.portable import Unwritable, normal_form, unused_name
from workbench.notations.speech.linking import LinkedFiles
from workbench.notations.speech.lowering import Lowering
from workbench.notations.speech.nodes import (
    Choice,
    Definition,
    Document,
    Item,
    Option,
    Patch,
    Reference,
    Special,
    Tag,
    Verbatim,
)
from workbench.notations.speech.reading import lowering_of, start_rules
from workbench.notations.speech.reuse import ReusingSpeller
from workbench.notations.speech.rewriting import Rewriter
from workbench.notations.speech.spelling import Speller
from workbench.notations.speech.syntax import Syntax, Writer
from workbench.notations.speech.weights import weight_patches

_Patches = list[tuple[Document, Patch]]
_NEW_PUBLIC_RULE = "command"


class Typed(NamedTuple):
    """The `origin` of a rule that a person typed: its own text, which may hold tags, and its weight as written."""

    syntax: Syntax
    text: str
    weight: float | None


class SpeechEditor(Editor):
    """Only the files in `sources` can be changed."""

    def __init__(self, linked: LinkedFiles, sources: Iterable[str]) -> None:
        self._linked, self._sources = linked, set(sources)
        self._lowerings: dict[str, Lowering | None] = {}
        self._options: dict[str, dict[Side, list[Option]]] = {}

    def find(self, rule: Rule) -> Rule | None:
        side, lowering = normal_form(rule.rhs), self._lowering(rule.lhs)
        if lowering is None or lowering.lhs != rule.lhs:
            others = lowering.helper_rules if lowering else self._start_rules
            return next((own for own in others if (own.lhs, own.rhs) == (rule.lhs, side)), None)
        options = self._holders(lowering, side)
        if not options:
            return None
        own = lowering.rules[options[0]]
        return own if own.rhs == side else Rule(rule.lhs, side, line=own.line, source=own.source)

    def apply(self, edit: Edit) -> tuple[list[Replacement], Edit] | None:
        old = edit.old and self.find(edit.old)
        new = edit.new and Rule(edit.new.lhs, normal_form(edit.new.rhs), origin=edit.new.origin)
        if old == new or (edit.old and not old) or (new and not old and self.find(new)):
            return None
        if edit.new and edit.new.features is not None:
            return None
        patches: _Patches = []
        try:
            if old and new and old.lhs == new.lhs != self._unwritten_start:
                self._change(old, new, patches)
            else:
                new = new and self._add(new, edit.beside or old, patches)
                if old and not (old.lhs == self._unwritten_start and edit.new and _includes(edit.new, old)):
                    self._change(old, None, patches)
        except Unwritable:
            return None
        if not patches or any(document.file.source not in self._sources for document, _ in patches):
            return None
        replacements = _replacements(patches)
        if new:
            place = replacements[-1].place
            line = old.line if old and old.lhs == new.lhs else place.line + replacements[-1].text.startswith("\n")
            new = Rule(new.lhs, new.rhs, old.weight if old and old.lhs == new.lhs else None, line, source=place.source)
        return replacements, Edit(old, new)

    def set_weights(self, weighted: Iterable[Rule]) -> list[Replacement]:
        rules = {rule: rule for rule in weighted}
        lowerings = filter(None, map(self._lowering, dict.fromkeys(rule.lhs for rule in rules if shown_name(rule.lhs))))
        return _replacements(
            (each.document, patch)
            for each in lowerings
            for patch in weight_patches(each, self._writer(each.document), rules)
        )

    def _change(self, old: Rule, new: Rule | None, patches: _Patches) -> None:
        """Replace or remove a rule that is there."""
        if old.lhs == self._unwritten_start:
            self._set_public(str(old.rhs[0]), False, patches)
            return
        lowering = self._lowering(old.lhs)
        assert lowering is not None
        if lowering.lhs == old.lhs:
            found = self._change_options(lowering, old.rhs, new, patches)
        elif new and old.lhs in lowering.helper_bodies:
            found = self._rewriter(lowering, None, patches).body(lowering.helper_bodies[old.lhs], new.rhs)
        else:
            raise Unwritable("a part of a long repeat")
        patches += [(lowering.document, patch) for patch in found]

    def _change_options(self, lowering: Lowering, old: Side, new: Rule | None, patches: _Patches) -> list[Patch]:
        options, top = self._holders(lowering, old), lowering.top
        rewriter = self._rewriter(lowering, options[0], patches)
        if new is None:
            return rewriter.change_options(top, options, [], None)
        first, is_one = options[0], lowering.rules[options[0]].rhs == old
        typed = self._typed(new, lowering.document)
        if typed and is_one and ("{" in typed.text or "<tag" in typed.text):
            option = Option([Verbatim(typed.text, typed.text, is_atom=False)], typed.weight or first.weight)
            return [Patch(first.start, first.end, self._writer(lowering.document).option(option))]
        # A group that is a whole rule joins the rule's own alternatives, unless it is to share a tag.
        is_plain = alternatives_of(old) == (old,) and not any(isinstance(item, Tag) for item in first.items)
        if is_one and not (is_plain and len(options) == 1):
            return [patch for option in options for patch in rewriter.sequence(option, new.rhs)]
        sides = alternatives_of(new.rhs)
        removed = [option for option in options if lowering.rules[option].rhs not in sides]
        added = [side for side in dict.fromkeys(sides) if side not in self._options[lowering.lhs]]
        return rewriter.change_options(top, removed, added, options[-1])

    def _add(self, rule: Rule, beside: Rule | None, patches: _Patches) -> Rule:
        """Add a rule, and return it as it is written."""
        if rule.lhs == self._unwritten_start:
            if len(rule.rhs) == 1 and isinstance(only := rule.rhs[0], str) and only in self._linked.targets:
                self._set_public(only, True, patches)
                return rule
            rule = Rule(unused_name(_NEW_PUBLIC_RULE, self._linked.targets), rule.rhs)
            self._define(rule, None, patches, is_public=True)
        elif not shown_name(rule.lhs):
            raise Unwritable("a part of a long repeat")
        elif lowering := self._lowering(rule.lhs):
            found = self._add_option(lowering, rule, beside, patches)
            patches += [(lowering.document, patch) for patch in found]
        else:
            self._define(rule, beside, patches)
        return rule

    def _add_option(self, lowering: Lowering, rule: Rule, beside: Rule | None, patches: _Patches) -> list[Patch]:
        holders = self._holders(lowering, normal_form(beside.rhs)) if beside and beside.lhs == rule.lhs else []
        top, model, document = lowering.top, holders[-1] if holders else None, lowering.document
        speller = ReusingSpeller(lowering, self._linked.syntax[document].is_srgs, self._referrer(document, patches))
        original = _original(lowering, rule, model)
        if tagged := original or model:
            speller.learn_tags(tagged, of_words=bool(original))
        speller.learn(holders)
        options = self._spelt_options(rule, speller, document, self._options_of(lowering))
        if original and not self._typed(rule, document):
            for option in options:
                option.items += speller.closing_tags(original)
        only = top.options[0]
        if len(top.options) == len(only.items) == len(options) == 1 and _is_void(only.items[0]):
            return [Patch(only.items[0].start, only.items[0].end, self._writer(document).items(options[0].items))]
        return self._rewriter(lowering, model, patches).add_options(top, options, model or top.options[-1])

    def _define(self, rule: Rule, beside: Rule | None, patches: _Patches, *, is_public: bool = False) -> None:
        """Write a new definition: after that of `beside`, or else last in the file that uses it or in the first."""
        target, neighbour = self._linked.targets.get(rule.lhs), self._lowering(beside.lhs) if beside else None
        document, name = target or ((neighbour.document if neighbour else self._linked.documents[0]), rule.lhs)
        writer, syntax = self._writer(document), self._linked.syntax[document]
        if any(problem.severity == "error" for problem in document.problems) and name in writer.text:
            raise Unwritable("a rule that may be the one with the mistake")
        if syntax.plain_name(name) != name:
            raise Unwritable(f"the name {name}")
        speller = _ReferringSpeller(syntax.is_srgs, self._referrer(document, patches))
        definition = Definition(name, Choice(self._spelt_options(rule, speller, document, {})), is_public)
        last = next(reversed(document.definitions.values()), None)
        after = neighbour.definition if neighbour and neighbour.document is document else last
        patches.append((document, writer.add_definition(definition, after)))

    def _spelt_options(
        self, rule: Rule, speller: Speller, document: Document, present: dict[Side, list[Option]]
    ) -> list[Option]:
        if typed := self._typed(rule, document):
            return [Option([Verbatim(typed.text, typed.text, is_atom=False)], typed.weight)]
        return [speller.option(side) for side in dict.fromkeys(alternatives_of(rule.rhs)) if side not in present]

    def _typed(self, rule: Rule, document: Document) -> Typed | None:
        """Return a rule's typed text if it can go into a file as it is: its syntax and its names are the file's."""
        typed, targets = rule.origin, self._linked.targets
        if not isinstance(typed, Typed) or typed.syntax.title != self._linked.syntax[document].title or document.prefix:
            return None
        is_local = all(targets.get(name, (document, name)) == (document, name) for name in rule.categories)
        return typed if is_local else None

    def _referrer(self, document: Document, patches: _Patches) -> partial[Item]:
        return partial(self._reference, document, patches)

    def _reference(self, document: Document, patches: _Patches, category: str) -> Item:
        """Refer to a category from a file. A private rule of a file that is only imported is made public."""
        other, name = self._linked.targets.get(category, (document, category))
        if category == self._unwritten_start or (other is document and not self._can_name(document, name)):
            raise Unwritable(f"a reference to {category}")
        if other is document:
            return Reference(name)
        definition = other.definitions.get(name)
        if not definition or (not definition.is_public and other in self._linked.main_documents and not other.root):
            raise Unwritable(f"a reference to {category}")
        if not definition.is_public and (patch := (other, self._writer(other).set_public(definition, True))):
            patches += [] if patch in patches else [patch]
        return self._writer(document).reference_to(other, name)

    def _can_name(self, document: Document, name: str) -> bool:
        return name in document.definitions or self._linked.syntax[document].plain_name(name) == name

    def _set_public(self, category: str, is_public: bool, patches: _Patches) -> None:
        """Make a rule one that a sentence may match, or stop it from being one."""
        document, name = self._linked.targets[category]
        if document.root or document not in self._linked.main_documents or name not in document.definitions:
            raise Unwritable(f"a start at {category}")
        patches.append((document, self._writer(document).set_public(document.definitions[name], is_public)))

    def _holders(self, lowering: Lowering, side: Side) -> list[Option]:
        """Find the outermost alternatives that are a right side, or that are all those of its only group."""
        by_side = self._options_of(lowering)
        sides = (side,) if side in by_side else tuple(dict.fromkeys(alternatives_of(side)))
        return [option for each in sides for option in by_side[each]] if all(s in by_side for s in sides) else []

    def _options_of(self, lowering: Lowering) -> dict[Side, list[Option]]:
        if lowering.lhs not in self._options:
            by_side = self._options[lowering.lhs] = {}
            for option, rule in lowering.rules.items():
                by_side.setdefault(rule.rhs, []).append(option)
        return self._options[lowering.lhs]

    def _lowering(self, category: str) -> Lowering | None:
        """Lower the definition of a category, or the one that a helper category belongs to."""
        category = category.removeprefix(helper("")).partition(" ")[0]
        if category not in self._lowerings:
            document, name = self._linked.targets.get(category, (None, ""))
            definition = document.definitions.get(name) if document else None
            lowering = lowering_of(self._linked, document, definition) if document and definition else None
            self._lowerings[category] = lowering
        return self._lowerings[category]

    def _rewriter(self, lowering: Lowering, model: Option | None, patches: _Patches) -> Rewriter:
        document = lowering.document
        has_counts = self._linked.syntax[document].is_srgs
        return Rewriter(lowering, self._writer(document), has_counts, self._referrer(document, patches), model)

    def _writer(self, document: Document) -> Writer:
        return self._linked.syntax[document].writer(document)

    @cached_property
    def _start_rules(self) -> list[Rule]:
        return start_rules(self._linked)

    @cached_property
    def _unwritten_start(self) -> str | None:
        return None if self._linked.start in self._linked.targets else self._linked.start


class _ReferringSpeller(Speller):
    def __init__(self, has_counts: bool, reference: partial[Item]) -> None:
        super().__init__(has_counts)
        self._reference = reference

    def reference(self, category: str) -> Item:
        return self._reference(category)


def alternatives_of(side: Side) -> Sequence[Side]:
    """Return the alternatives of a group that is a whole right side, or else that side."""
    return side[0].alternatives if len(side) == 1 and isinstance(side[0], Group) else (side,)


def _original(lowering: Lowering, rule: Rule, beside: Option | None) -> Option | None:
    """Find the alternative that a new rule is a copy of: the one that it goes beside, or one that has most of it."""
    own = set(rule.symbols())
    if beside and own.intersection(lowering.rules[beside].symbols()):
        return beside
    tagged = {o: set(old.symbols()) for o, old in lowering.rules.items() if any(isinstance(i, Tag) for i in o.items)}
    shares = {option: len(own & old) / max(len(own), len(old), 1) for option, old in tagged.items()}
    return max((option for option in shares if shares[option] > 0.5), key=shares.__getitem__, default=None)


def _includes(wider: Rule, rule: Rule) -> bool:
    """Whether a rule's pattern also matches the one daughter of another."""
    return wider.lhs == rule.lhs and rule.rhs in set[Side](merged_network([wider]).sequences(1))


def _is_void(item: Item) -> bool:
    return isinstance(item, Special) and item.name == "VOID"


def _replacements(patches: Iterable[tuple[Document, Patch]]) -> list[Replacement]:
    return [Replacement(document.place(start, end), text) for document, (start, end, text) in patches]
