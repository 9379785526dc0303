"""Repairs to the built-in language, which is read-only, as templates and values of the user's own."""

import re
from collections.abc import Sequence

from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule, shown_name
from workbench.notations.home_assistant.compiling.blocks import is_new, new_category
from workbench.notations.home_assistant.compiling.categories import SKIP_WORDS, owner_of
from workbench.notations.home_assistant.compiling.origin import Origin, Source, origin_of
from workbench.notations.home_assistant.editing.drafting import read_back
from workbench.notations.home_assistant.editing.meanings import Meanings
from workbench.notations.home_assistant.editing.own_file import has_room
from workbench.notations.home_assistant.loading.language import Block
from workbench.notations.home_assistant.loading.layout import BUILT_IN
from workbench.notations.home_assistant.loading.lists import Value
from workbench.notations.home_assistant.matching.spoken import stray_punctuation
from workbench.notations.home_assistant.syntax.templates import (
    Choice,
    ListName,
    Part,
    RuleName,
    Series,
    Space,
    parse_template,
    walk,
)


def as_own(edit: Edit, meanings: Meanings) -> Edit | None:
    """Return a drafted edit as the user's files can hold it.

    A built-in rule is never replaced: a copy of it would hide every later change that Home Assistant makes.
    """
    draft, old = origin_of(edit.new), origin_of(edit.old)
    block = meanings.matching.blocks.get(owner_of(edit.rule.lhs))
    is_built_in = block.is_built_in if block else bool(edit.old and edit.old.source == BUILT_IN)
    if not is_built_in:
        is_elsewhere = is_new(edit.rule.lhs) or (edit.old is None and block is None)
        return edit if has_room(meanings.language) or not is_elsewhere else None
    if draft is None or not has_room(meanings.language):
        return None
    text = new_part(draft.before, draft.text) if draft.before else draft.text
    if block:
        return _added(meanings.source_for(new_category(block, block.slots)), text)
    return _added(old.source, text, old.values[0]) if old and old.source and old.values else None


def _added(source: Source, text: str, model: Value | None = None) -> Edit | None:
    if not (found := read_back(source.with_text(text))):
        return None
    out = model and (model.scalar.text if model.out is None and model.is_bare and not model.is_template else model.out)
    origin = Origin(found[0].rhs, shown_name(source.lhs), text, values=(model,) if model else (), out=out)
    return Edit.add(Rule(source.lhs, origin.rhs, origin=origin))


def new_part(old: str, new: str) -> str:
    """Return a template for what a widened one adds. Where that is not in one place, it is the whole new one.

    A user's sentence wins over a built-in one, so a copy of the old sentences could take them from other intents.

    >>> new_part("<turn> off [the] {name}", "(<turn>|shut) off [the] {name}")
    'shut off [the] {name}'
    >>> new_part("lock (it|that) up", "lock (it|that) [up]")
    'lock (it|that)'
    """
    return re.sub(r"\s+", " ", _difference(old, new)).strip()


def _difference(old: str, new: str) -> str:
    if not (old.strip() and new.strip()):
        return new
    (before, after), start, end = (_items(text) for text in (old, new)), 0, 0
    ours, theirs = [old[each.start : each.end] for each in before], [new[each.start : each.end] for each in after]
    while start < min(len(ours), len(theirs)) and ours[start] == theirs[start]:
        start += 1
    while start + end < min(len(ours), len(theirs)) and ours[-1 - end] == theirs[-1 - end]:
        end += 1
    gone, come = before[start : len(before) - end], after[start : len(after) - end]
    if len(come) != 1 or not isinstance(choice := come[0], Choice):
        return new
    added = _added_options(_options(old, gone), _options(new, come))
    if not added:
        return new
    written = "|".join(filter(None, added))
    inner = f"[{written}]" if written and "" in added else f"({written})" if added[1:] else written
    return new[: choice.start] + inner + new[choice.end :]


def _items(text: str) -> list[Part]:
    whole = parse_template(text)
    return [each for each in whole.items if not isinstance(each, Space)] if isinstance(whole, Series) else [whole]


def _options(text: str, parts: Sequence[Part]) -> list[str]:
    """List the texts that some neighbouring parts choose among. An empty one says that they can be left out."""
    if len(parts) == 1 and isinstance(choice := parts[0], Choice):
        return [text[each.start : each.end] for each in choice.options] + [""] * choice.is_optional
    return [text[parts[0].start : parts[-1].end] if parts else ""]


def _added_options(old: Sequence[str], new: Sequence[str]) -> list[str]:
    gone, come = (
        [each for each in ours if each.strip() not in map(str.strip, theirs)]
        for ours, theirs in ((old, new), (new, old))
    )
    return [_difference(gone[0], come[0])] if len(gone) == len(come) == 1 else come


def fits_trigger(edit: Edit, trigger: Block, meanings: Meanings) -> bool:
    """Whether a drafted edit is one to a trigger that Home Assistant would load: words, and its own wildcards."""
    draft, language = origin_of(edit.new), meanings.language
    if draft is None or edit.rule.lhs == SKIP_WORDS or not meanings.matching.blocks.get(owner_of(edit.rule.lhs)):
        return False
    parts = list(walk(parse_template(draft.text)))
    lists = (part.name for part in parts if isinstance(part, ListName) and not language.inline_range(part.name))
    has_others = any(isinstance(part, RuleName) for part in parts) or not trigger.lists.keys() >= set(lists)
    return not has_others and not stray_punctuation(draft.text)
