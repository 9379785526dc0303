"""Turning edits into replacements in a language's files."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath

from workbench.grammar.edits import Edit
from workbench.grammar.rules import Place, Rule, Word, shown_name
from workbench.notations.base import Editor, Replacement
from workbench.notations.changes import changed_lines, changes_from
from workbench.notations.home_assistant.checks.repository.checkout import Checkout
from workbench.notations.home_assistant.checks.repository.new_files import new_intent
from workbench.notations.home_assistant.compiling.blocks import Blocks, is_new, new_block_data, new_category
from workbench.notations.home_assistant.compiling.building import Builder
from workbench.notations.home_assistant.compiling.categories import SKIP_WORDS, START, block_category, owner_of
from workbench.notations.home_assistant.compiling.origin import Origin, Source, TextChange, origin_of
from workbench.notations.home_assistant.compiling.scopes import Scope
from workbench.notations.home_assistant.editing.drafting import Drafter, changes_between, read_back
from workbench.notations.home_assistant.editing.own_file import ADDITIONS, put_in_own_file
from workbench.notations.home_assistant.loading.language import Block, Language
from workbench.notations.home_assistant.loading.layout import BUILT_IN, is_in_checkout, is_read_only
from workbench.notations.home_assistant.loading.lists import Value
from workbench.notations.home_assistant.syntax.documents import Entries, Items, Node, Scalar, read_node
from workbench.notations.home_assistant.syntax.scalars import changed_text, rewritten, written
from workbench.notations.home_assistant.syntax.structure import Data, Layout, as_data, block_lines, data_text, new_file
from workbench.notations.home_assistant.syntax.templates import Choice, Series, children, list_and_slot, parse_template
from workbench.problems import InputError

Applied = tuple[list[Replacement], Edit] | None


class TemplateEditor(Editor):
    """A rule that was drafted or typed brings its text along. Any other gets one here."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self._blocks = Blocks.of(self._language.blocks)
        self._rules: dict[str, list[Rule]] = {}

    def find(self, rule: Rule) -> Rule | None:
        if rule.lhs == SKIP_WORDS:
            return rule if self._skipped(rule) in map(str.lower, self._language.skip_words) else None
        if rule.lhs == START and (is_new(name := str(rule.rhs[0])) or name == shown_name(name)):
            return rule  # a new block or intent brings it along
        if is_new(rule.lhs) and (block := self._blocks.named(rule.lhs)):  # once written, it has a category of its own
            same = self._block_like(block)
            return rule if same and self.find(replace(rule, lhs=block_category(same))) else None
        if shown_name(rule.lhs) != rule.lhs and (source := _source_of(rule)) and source.scalar in self._scalars:
            return rule  # its file is as it was, which saves reading all blocks for a variant
        return next((each for each in self._rules_of(owner_of(rule.lhs)) if each == rule), None)

    def _rules_of(self, category: str) -> list[Rule]:
        """Return a category's rules and their helpers. Only a variant of a rule or list needs all blocks to be read."""
        if category not in self._rules:
            builder = Builder(self._language)
            try:
                if category in self._blocks:
                    builder.add_block(self._blocks[category])
                elif category == START:
                    builder.add_start()
                elif category.startswith(("<", "{")) and shown_name(category) == category:
                    builder.add_shared(category)
                rules = self._all_rules if not builder.rules and category.startswith(("<", "{")) else builder.rules
            except InputError:
                rules = []
            self._rules[category] = [rule for rule in rules if owner_of(rule.lhs) == category]
        return self._rules[category]

    @cached_property
    def _scalars(self) -> set[Scalar]:
        """The texts of the rules and lists. Files that have not changed give the very same ones."""
        owners: list[Language | Block] = [self._language, *self._language.blocks]
        values = (value for owner in owners for each in owner.lists.values() for value in each.values or ())
        return {*(scalar for owner in owners for scalar in owner.rules.values()), *(value.scalar for value in values)}

    @cached_property
    def _all_rules(self) -> list[Rule]:
        builder = Builder(self._language)
        builder.add_all()
        return builder.rules

    def set_weights(self, weighted: Iterable[Rule]) -> list[Replacement]:
        return []

    def apply(self, edit: Edit) -> Applied:
        old = edit.old and self.find(edit.old)
        if edit.old and (old is None or edit.old == edit.new):
            return None
        block, source = self._blocks.get(owner_of(edit.rule.lhs)), _source_of(old)
        if block and block.is_tied(source.scalar if source else None):
            return None
        if edit.new is None:
            applied = old and self._remove(old)
        elif old is None:
            applied = None if self.find(edit.new) else self._add(edit.new, edit.beside and self.find(edit.beside))
        elif shown_name(edit.new.lhs) in (shown_name(old.lhs), shown_name(owner_of(old.lhs))):
            applied = self._replace(old, edit.new)
        else:
            removed, added = self._remove(old), self._add(edit.new, None)
            applied = (removed[0] + added[0], Edit(old, added[1].new)) if removed and added else None
        if not (applied and applied[0] and self._can_write(applied[0])):
            return None
        replacements, done = applied
        if done.old is None and done.new:  # it was read back in its neighbour's place
            place, text = replacements[0]
            line = place.line + len(text) - len(text.lstrip("\n"))
            done = Edit.add(replace(done.new, line=line, source=place.source, positions=()))
        return replacements, done

    def _can_write(self, replacements: Sequence[Replacement]) -> bool:
        """Whether the files are the user's, and still YAML. They are not if an anchor goes that an alias needs."""
        for source in {each.place.source for each in replacements}:
            if is_read_only(source):
                return False
            lines, own = self._language.lines(source), [each for each in replacements if each.place.source == source]
            try:
                read_node("\n".join(changed_lines(lines, changes_from(source, lines, own))), source)
            except InputError:
                return False
        return True

    def _layout(self, node: Node) -> Layout:
        return Layout(node.place.source, self._language.lines(node.place.source))

    def _replace(self, old: Rule, new: Rule) -> Applied:
        if not (source := _source_of(old)):
            return None
        draft, text = _draft_of(new), source.scalar.text
        if draft and draft.before in (text, None):
            changes = list(draft.changes) if draft.before else changes_between(text, draft.text)
            return self._change(old, changes)
        return self._change(old, Drafter(source).edited(old, new.rhs))

    def _change(self, old: Rule, changes: list[TextChange] | None) -> Applied:
        origin, source = origin_of(old), _source_of(old)
        if not (changes and origin and source):
            return None
        scalar, text = source.scalar, changed_text(source.scalar.text, changes)
        if not ((before := read_back(source)) and (after := read_back(source.with_text(text)))):
            return None
        replacements = rewritten(scalar, self._language.lines(scalar.place.source), changes)
        value = origin.values[0] if origin.values else None
        if value and value.items and scalar in value.items.items and not value.is_name and "|" in text:
            # A bare value is also what its slot gets, and has to go on being that.
            item: Data = {"in": written(text, scalar.style), "out": data_text(scalar)}
            replacements = self._layout(scalar).replace_item(value.items, value.items.items.index(scalar), item)
        return replacements, Edit(before[0], after[0])

    def _add(self, new: Rule, beside: Rule | None) -> Applied:
        name = shown_name(new.lhs)
        if not name or name == START:
            return None
        if name == SKIP_WORDS:
            return self._add_skip_word(new)
        beside = beside if beside and shown_name(beside.lhs) == name else None
        category = beside.lhs if beside and new.lhs == name else new.lhs
        if name.startswith(("<", "{")):
            model = beside or next((rule for rule in reversed(self._rules_of(category)) if shown_name(rule.lhs)), None)
            if model is None:
                return self._define(new)
            return self._add_alternative(new, model) if name[0] == "<" else self._add_value(new, model)
        if is_new(category) and (block := self._blocks.named(category)):
            return self._add_block(new, block)
        blocks = (each for each in self._language.blocks if each.intent == name and not each.is_built_in)
        if (block := self._blocks.get(category) or next(blocks, None)) is None:
            return self._define(new)
        if block.is_built_in:
            return self._add(replace(new, lhs=new_category(block, block.slots)), None)
        return self._add_template(new, block, beside)

    def _skipped(self, rule: Rule) -> str:
        return ("" if self._language.is_unspaced else " ").join(w.text for w in rule.rhs if isinstance(w, Word)).lower()

    def _add_skip_word(self, new: Rule) -> Applied:
        """It joins the others, unless a user has laid files of their own over those."""
        if self._language.has_built_in or self._language.home.folder:
            return put_in_own_file(self._language, ["skip_words"], [written(self._skipped(new), '"')]), Edit.add(new)
        own = {block.node.place.source for block in self._language.blocks if block.is_own}
        documents = [each for each in self._language.documents if "tests" not in each.values]

        def fitness(document: Entries) -> tuple[bool, ...]:
            has_some, source = "skip_words" in document.values, document.place.source
            is_own = source in own or (has_some and not is_in_checkout(source))
            return is_own, has_some, PurePath(source).stem == "_common", "intents" in document.values

        if not (text := self._skipped(new)) or (document := max(documents, key=fitness, default=None)) is None:
            return None
        style = next((word.style for word in reversed(document.each("skip_words", Scalar))), '"')
        return self._layout(document).add_entry(document, ["skip_words"], [written(text, style)]), Edit.add(new)

    def _drafted(self, new: Rule, source: Source, model: Rule | None) -> tuple[str, Rule] | None:
        """Return the text for a new rule, and the rule that this text gives. None if the files have that already."""
        text = draft.text if (draft := _draft_of(new)) else Drafter(source).written(new.rhs, model)
        found = read_back(source.with_text(text)) if text else None
        return (text, found[0]) if text and found and not self.find(found[0]) else None

    def _add_template(self, new: Rule, block: Block, beside: Rule | None) -> Applied:
        items, neighbour = _sentences_of(block), _source_of(beside)
        model = neighbour.scalar if neighbour and neighbour.scalar in block.templates else None
        model = model or next(reversed(block.templates), Scalar(block.node.place, "", '"'))
        source = Source(block_category(block), model, Scope(self._language, block))
        if not (drafted := self._drafted(new, source, beside)):
            return None
        layout, text = self._layout(items or block.node), written(drafted[0], model.style)
        if isinstance(items, Scalar):
            return layout.listed(items, text), Edit.add(drafted[1])
        if isinstance(items, Items) and items.items:
            return layout.add_item(items, items.items.index(model), text), Edit.add(drafted[1])
        return layout.add_entry(block.node, ["sentences"], [text]), Edit.add(drafted[1])

    def _add_block(self, new: Rule, block: Block) -> Applied:
        """It comes last in its file, so that the others keep their categories. An earlier repair may have added it."""
        if same := self._block_like(block):
            return self._add_template(replace(new, lhs=block_category(same)), same, None)
        source = Source(new.lhs, Scalar(block.node.place, "", '"'), Scope(self._language, block))
        if block.is_trigger or not (drafted := self._drafted(new, source, None)):
            return None
        item, done = new_block_data(block, written(drafted[0], '"')), Edit.add(drafted[1])
        if _is_fixed(block):
            return put_in_own_file(self._language, ["intents", block.intent, "data"], [item]), done
        data = self._data_with(block)
        return (self._layout(data).add_item(data, len(data.items) - 1, item), done) if data else None

    def _block_like(self, block: Block) -> Block | None:
        """Find the block that has a new one's slots and conditions: in its model's file, or else among the user's."""
        blocks, response = self._language.blocks, block.node.data("response")
        if _is_fixed(block):
            near = (each for each in blocks if not _is_fixed(each) and each.node.data("response") == response)
        else:
            near = (each for each in blocks if each.node.place.source == block.node.place.source)
        kind = block.intent, block.slots, block.requires, block.excludes
        return next((each for each in near if (each.intent, each.slots, each.requires, each.excludes) == kind), None)

    def _add_alternative(self, new: Rule, old: Rule) -> Applied:
        if not (source := _source_of(old)):
            return None
        text, draft = source.scalar.text, _draft_of(new)
        if draft is None or draft.before is not None:
            return self._change(old, Drafter(source).widened(old, new.rhs))
        start, end, whole = len(text) - len(text.lstrip()), len(text.rstrip()), parse_template(text)
        parts = children(whole) if isinstance(whole, Series) else ()
        if len(parts) == 1 and isinstance(parts[0], Choice) and not parts[0].is_optional:
            return self._change(old, [(end - 1, end - 1, f"|{draft.text}")])
        if isinstance(whole, Choice):
            return self._change(old, [(end, end, f"|{draft.text}")])
        return self._change(old, [(start, start, "("), (end, end, f"|{draft.text})")])

    def _add_value(self, new: Rule, model: Rule) -> Applied:
        """A new value means what its model does, or itself if that does. A new device is one of the same kind."""
        origin, source = origin_of(model), _source_of(model)
        if not (origin and source and origin.values and (drafted := self._drafted(new, source, model))):
            return None
        files = {value.scalar.place.source for value in draft.values} if (draft := _draft_of(new)) else set()
        value, text = max(origin.values, key=lambda each: each.scalar.place.source in files), drafted[0]
        if (index := _index_of(value)) is None or value.items is None:
            return None
        item, said = data_text(value.items.items[index]), written(text, value.scalar.style)
        if isinstance(item, dict) and value.is_name:
            kind = {key: item[key] for key in ("domain",) if key in item}
            if "id" in item:
                name = re.sub(r"\W+", "_", text)
                kind["id"] = written(".".join(filter(None, [value.context.get("domain"), name])), "")
            item = {"name": said} | kind
        elif draft and draft.out is not None:
            out = written(draft.out, value.scalar.style) if isinstance(draft.out, str) else json.dumps(draft.out)
            item = {"in": said, "out": out} | (
                {"context": as_data(context)} if (context := draft.values[0].context) else {}
            )
        elif isinstance(item, dict) and value.out is not None and (draft or value.means_itself) and not new.is_pattern:
            item = item | {"in": said, "out": said}
        else:
            item = item | {"in": said} if isinstance(item, dict) else said
        if value.scalar.place.source == BUILT_IN:  # a list of the same name adds to it
            keys = ["lists", list_and_slot(shown_name(new.lhs)[1:-1])[0], "values"]
            return put_in_own_file(self._language, keys, [item]), Edit.add(drafted[1])
        return self._layout(value.items).add_item(value.items, index, item), Edit.add(drafted[1])

    def _define(self, new: Rule) -> Applied:
        """Add a rule, a list or an intent that no file has: to the last file with others of its kind."""
        name, language = shown_name(new.lhs), self._language
        key = {"<": "expansion_rules", "{": "lists"}.get(name[0], "intents")
        is_home = language.has_built_in or language.home.folder
        documents = language.own_documents if is_home else language.documents
        users = [each for each in documents if key in each.values or (key != "intents" and "intents" in each.values)]
        document = max(reversed(users), key=lambda each: key in each.values, default=None)
        document = None if language.home.folder and key == "intents" else document
        if document is None and not is_home:
            return self._add_intent_folder(new) if key == "intents" else None
        node = document or Entries(Place(ADDITIONS, 1, 0, 1, 0))
        lhs = name if key != "intents" else block_category(Block(name, f"{PurePath(node.place.source).stem}.1", node))
        source = Source(lhs, Scalar(Place(node.place.source, 1, 0, 1, 0), "", '"'), Scope(self._language))
        if not (drafted := self._drafted(new, source, None)):
            return None
        text = written(drafted[0], '"')
        entries: dict[str, tuple[list[str], Data]] = {
            "expansion_rules": ([name[1:-1]], text),
            "lists": ([list_and_slot(name[1:-1])[0], "values"], [text]),
            "intents": ([name, "data"], [{"sentences": [text]}]),
        }
        path, data = entries[key]
        if document is None:
            return put_in_own_file(language, [key, *path], data), Edit.add(drafted[1])
        return self._layout(document).add_entry(document, [key, *path], data), Edit.add(drafted[1])

    def _add_intent_folder(self, new: Rule) -> Applied:
        """Where each intent has a folder, a new one gets its own."""
        model = next((block for block in self._language.blocks if block.combination), None)
        if model is None or not (name := shown_name(new.lhs)).isidentifier():
            return None
        place = Place(str(PurePath(model.node.place.source).parents[1] / name / "default.yaml"), 1, 0, 1, 0)
        source = Source(
            block_category(Block(name, "default.1", model.node)), Scalar(place, "", '"'), Scope(self._language)
        )
        if not (drafted := self._drafted(new, source, None)):
            return None
        if checkout := Checkout.of(self._language):
            return new_intent(checkout, name, drafted[0]), Edit.add(drafted[1])
        lines = block_lines(
            {"language": written(self._language.code, '"'), "data": [{"sentences": [written(drafted[0], '"')]}]}
        )
        return new_file(place.source, lines), Edit.add(drafted[1])

    def _remove(self, old: Rule) -> Applied:
        origin, source = origin_of(old), _source_of(old)
        replacements: list[Replacement] = []
        if old.lhs == START and (block := self._blocks.get(str(old.rhs[0]))):
            replacements = self._remove_block(block)
        elif not (origin and source and shown_name(old.lhs)):
            return None
        elif source.is_value:
            places = {(value.items, _index_of(value)): None for value in origin.values}
            for items, index in places:
                replacements += self._layout(items).remove_item(items, index) if items and index is not None else []
        elif source.is_rule:
            parents = [*self._language.documents, *(block.node for block in self._language.blocks)]
            for rules in filter(None, (parent.get("expansion_rules", Entries) for parent in parents)):
                if rules.values.get(name := shown_name(old.lhs)[1:-1]) is source.scalar:
                    return self._layout(rules).remove_entry(rules, name), Edit.remove(old)
        elif isinstance(listed := _sentences_of(self._blocks[old.lhs]), Items):
            replacements = self._layout(listed).remove_item(listed, listed.items.index(source.scalar))
        return replacements, Edit.remove(old)

    def _remove_block(self, block: Block) -> list[Replacement]:
        data = self._data_with(block)
        return self._layout(data).remove_item(data, data.items.index(block.node)) if data else []

    def _data_with(self, block: Block) -> Items | None:
        """Return the list in its file that holds a block."""
        parents = (each for top in self._language.documents for each in (top, *top.entries("intents").values()))
        lists = (parent.values.get("data") for parent in parents if isinstance(parent, Entries))
        return next((data for data in lists if isinstance(data, Items) and block.node in data.items), None)


def _is_fixed(block: Block) -> bool:
    """Whether a block stands where no other can join it: in the built-in language, or in a configuration."""
    return block.node.place.source == BUILT_IN or block.listing is not None


def _sentences_of(block: Block) -> Node | None:
    return block.listing or block.node.get("sentences", Items)


def _source_of(rule: Rule | None) -> Source | None:
    return origin.source if (origin := origin_of(rule)) else None


def _draft_of(rule: Rule) -> Origin | None:
    return origin if (origin := origin_of(rule)) and origin.source is None else None


def _index_of(value: Value) -> int | None:
    """Return which item of its list a value is. None for an alias of a device."""
    for index, item in enumerate(value.items.items if value.items else ()):
        if item is value.scalar or (isinstance(item, Entries) and value.scalar in item.values.values()):
            return index
    return None
