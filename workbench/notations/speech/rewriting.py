"""Changing a rule where it stands. Only the parts that differ are patched."""

import difflib
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from workbench.grammar.patterns import Side
from workbench.grammar.rules import Group, Repeat
from workbench.notations.portable import as_side
from workbench.notations.speech.lowering import Lowering
from workbench.notations.speech.nodes import Choice, Item, Option, Patch, Repetition, Special, sequence
from workbench.notations.speech.reuse import ReusingSpeller, end_with_tags
from workbench.notations.speech.spelling import COUNTS
from workbench.notations.speech.syntax import Writer


class _Gap(NamedTuple):
    """Some adjacent items that give way to new elements, and the item before them."""

    before: Item | None
    items: list[Item]
    new: Side


class Rewriter:
    """Patches one definition. It takes sides in normal form, and raises Unwritable.

    `model` is the alternative whose spellings new parts copy.
    """

    def __init__(
        self,
        lowering: Lowering,
        writer: Writer,
        has_counts: bool,
        reference: Callable[[str], Item],
        model: Option | None,
    ) -> None:
        self._lowering, self._writer, self._text = lowering, writer, writer.text
        self._has_counts, self._reference, self._model = has_counts, reference, model

    def sequence(self, option: Option, new: Side) -> list[Patch]:
        """Turn an alternative into another."""
        if self._lowering.side(option) == new:
            return []
        if option.is_fused:
            return self._fused(option, new)
        gaps = list(self._gaps(option, new))
        inserted = {element for gap in gaps for element in gap.new}
        moved = [item for gap in gaps for item in gap.items if inserted.issuperset(self._side(item))]
        if not new:
            return [*self._replace(option, gaps[0], moved, keeps_empty=True)]
        return [patch for gap in gaps for patch in self._fill(option, gap, moved)]

    def body(self, body: Item, new: Side) -> list[Patch]:
        """Change what a repetition repeats."""
        if (patches := self._inside(body, new)) is not None:
            return patches
        speller = self._speller([body])
        items = speller.items(new)
        item = items[0] if len(items) == 1 else sequence(items)
        is_bracketed = isinstance(body, Choice) and not body.is_enclosed
        text = self._writer.inside(item) if is_bracketed else self._writer.atom(item)
        return [self._apart(Patch(body.start, body.end, text))]

    def change_options(
        self, choice: Choice, old: Sequence[Option], new: Sequence[Side], before: Option | None
    ) -> list[Patch]:
        """Put some alternatives in place of others. Any beyond those go after the last, or else after `before`."""
        patches = [patch for option, side in zip(old, new, strict=False) for patch in self.sequence(option, side)]
        if len(old) > len(new):
            return patches + self._remove_options(choice, old[len(new) :])
        speller = self._speller([])
        return patches + self.add_options(choice, [speller.option(s) for s in new[len(old) :]], [before, *old][-1])

    def add_options(self, choice: Choice, options: Sequence[Option], before: Option | None) -> list[Patch]:
        """In a weighted list, a new alternative weighs as much as the lightest."""
        if not options:
            return []
        weights = [option.weight for option in choice.options]
        lightest = min((1.0 if weight is None else weight for weight in weights if weight != 0), default=1.0)
        for option in options:
            option.weight = option.weight or (None if set(weights) == {None} else lightest)
        index = choice.options.index(before) + 1 if before else 0
        return self._writer.add_options(choice, index, list(map(self._writer.option, options)))

    def _side(self, node: Item | Option) -> Side:
        return self._lowering.side(node) or ()

    def _gaps(self, option: Option, new: Side) -> Iterator[_Gap]:
        """Match an alternative's items with new elements. An item stays only if all its elements do."""
        items = [item for item in option.items if self._side(item)]
        blocks = difflib.SequenceMatcher(None, self._side(option), new, autojunk=False).get_matching_blocks()
        gap, old_index, new_index = _Gap(None, [], ()), 0, 0
        for item in items:
            size = len(self._side(item))
            block = next((each for each in blocks if each.a <= old_index <= each.a + each.size - size), None)
            if block is None:
                gap.items.append(item)
            else:
                first = block.b + old_index - block.a
                if gap.items or first > new_index:
                    yield gap._replace(new=new[new_index:first])
                gap, new_index = _Gap(item, [], ()), first + size
            old_index += size
        if gap.items or new_index < len(new):
            yield gap._replace(new=new[new_index:])

    def _fill(self, option: Option, gap: _Gap, moved: Sequence[Item]) -> list[Patch]:
        if not gap.items:
            return [self._insert(option, gap, moved)]
        stays = not any(item in moved for item in gap.items)
        if len(gap.items) == 1 and gap.new and (patches := self._inside(gap.items[0], gap.new)) is not None:
            return patches
        if stays and 1 < len(gap.items) == len(gap.new):
            gaps = (_Gap(None, [item], (element,)) for item, element in zip(gap.items, gap.new, strict=True))
            if all(len(self._side(item)) == 1 for item in gap.items):
                return [patch for each in gaps for patch in self._fill(option, each, moved)]
        return list(self._replace(option, gap, moved))

    def _inside(self, item: Item, new: Side) -> list[Patch] | None:
        """Change an item within its own brackets. Returns None if those do not suit the new elements."""
        old, only = self._side(item), new[0] if len(new) == 1 else None
        if old == new:
            return []
        if isinstance(item, Choice):
            options = self._lowering.live_options(item)
            is_wrapper = len(options) == 1 == len(old) and isinstance(old[0], Group)  # as the outer ones of ((a | b))
            if isinstance(only, Group) and item.takes_options and not (is_wrapper or _holds(only, old, len(options))):
                return self._options(item, options, only)
            wraps_all = isinstance(only, Repeat) and item.takes_options and item.is_enclosed
            return self.sequence(options[0], new) if len(options) == 1 and not wraps_all else None
        if not (
            isinstance(item, Repetition) and isinstance(only, Repeat) and (item.least, item.most) in COUNTS.values()
        ):
            return None
        if as_side(only.body)[: len(old)] == old or as_side(only.body)[-len(old) :] == old:
            return None
        counts = COUNTS[only.operator]
        patches = [] if counts == (item.least, item.most) else self._writer.set_counts(item, *counts)
        return None if patches is None else patches + self.body(item.body, as_side(only.body))

    def _options(self, choice: Choice, options: Sequence[Option], new: Group) -> list[Patch]:
        matcher = difflib.SequenceMatcher(None, list(map(self._side, options)), new.alternatives, autojunk=False)
        return [
            patch
            for kind, start, stop, first, last in matcher.get_opcodes()
            if kind != "equal"
            for patch in self.change_options(
                choice, options[start:stop], new.alternatives[first:last], options[start - 1] if start else None
            )
        ]

    def _fused(self, option: Option, new: Side) -> list[Patch]:
        """Change an XML item that is an alternative and a repetition at once."""
        if (patches := self._inside(option.items[0], new)) is not None:
            return patches
        return [
            Patch(option.start, option.end, self._writer.option(self._speller([option]).option(new, option.weight)))
        ]

    def _insert(self, option: Option, gap: _Gap, moved: Sequence[Item]) -> Patch:
        speller = self._speller([], option, moved)
        text = self._writer.items(speller.items(gap.new))
        following = next((item for item in option.items if self._side(item)), None)
        if gap.before:
            end = end_with_tags(option, gap.before)
            return self._apart(Patch(end, end, self._writer.space_beside(gap.before) + text))
        if following:
            return self._apart(Patch(following.start, following.start, text + self._writer.space_beside(following)))
        if null := next((item for item in option.items if isinstance(item, Special)), None):
            return self._apart(Patch(null.start, null.end, text))
        return self._apart(self._writer.fill_empty(option, text))

    def _replace(self, option: Option, gap: _Gap, moved: Sequence[Item], keeps_empty: bool = False) -> Iterator[Patch]:
        """Replace or remove items. Tags and comments between them stay, and those after an item move with it."""
        ends = [end_with_tags(option, item) if item in moved else item.end for item in gap.items]
        speller = self._speller(gap.items, option, moved)
        pieces = [self._writer.items(speller.items(gap.new))] if gap.new or keeps_empty else []
        for end, item in zip(ends, gap.items[1:], strict=False):
            between = self._text[end : item.start]
            if between.strip() and not any(first <= end and item.start <= last for first, last in speller.used):
                pieces.append(between.strip(" \t") if "//" in between else between.strip())
        start, end = gap.items[0].start, ends[-1]
        if pieces and not (gap.new or keeps_empty or gap.before):
            pieces.insert(0, self._writer.items([]))  # in JSGF, a tag cannot come first
        if not pieces and gap.before and self._text[end_with_tags(option, gap.before) : start].isspace():
            start = end_with_tags(option, gap.before)
        elif not pieces and not gap.before:
            following = self._text[end : option.inner[1]]
            end += 0 if following.lstrip().startswith("{") else len(following) - len(following.lstrip())
        yield self._apart(Patch(start, end, " ".join(filter(None, pieces))))

    def _remove_options(self, choice: Choice, removed: Sequence[Option]) -> list[Patch]:
        """Each goes with the bar before it, or with the one after it if no alternative is left before it."""
        patches, gone, is_leading = [], set(removed), True
        if len(gone) == len(choice.options):
            first, *removed = removed
            patches.append(Patch(first.start, first.end, self._writer.option(Option([Special("VOID")]))))
            gone.remove(first)
        for before, after in pairwise(choice.options):
            is_leading = is_leading and before in gone
            if (option := before if is_leading else after) not in gone:
                continue
            if self._text[before.end : after.start].strip() in ("", "|"):
                patches.append(Patch(before.start, after.start, "") if is_leading else Patch(before.end, after.end, ""))
            else:
                patches.append(Patch(option.start, option.end, ""))
                patches += [] if after.bar is None else [Patch(after.bar, after.bar + 1, "")]
        return patches

    def _speller(
        self, replaced: Sequence[Item | Option], option: Option | None = None, moved: Sequence[Item] = ()
    ) -> ReusingSpeller:
        speller = ReusingSpeller(self._lowering, self._has_counts, self._reference, self._revised)
        for item in moved if option else ():
            if option and (end := end_with_tags(option, item)) > item.end:
                speller.learn_text(self._side(item), (item.start, end))
        speller.learn(replaced, is_replaced=True)
        if not any(item in moved for item in replaced):
            speller.learn_runs([item for item in replaced if not isinstance(item, Option)])
        speller.learn(filter(None, [self._model]))
        return speller

    def _revised(self, choice: Choice, group: Group) -> str:
        """Return a choice's text, once it is changed into a group."""
        patches = self._options(choice, self._lowering.live_options(choice), group)
        pieces, position = [], choice.start
        for start, end, text in sorted(patches, key=lambda patch: patch[:2]):
            pieces += [self._text[position : min(start, choice.end)], text]
            position = end
        return "".join([*pieces, self._text[position : choice.end]])

    def _apart(self, patch: Patch) -> Patch:
        """Add spaces where new text would run into the words beside it."""
        start, end, text = self._writer.fitted(patch)
        before, after = self._text[start - 1 : start], self._text[end : end + 1]
        if text and _joins(before, text[0]):
            text = f" {text}"
        return Patch(
            start, end, text + " " * (after not in self._writer.endings and _joins(text[-1:] or before, after))
        )


def _holds(group: Group, old: Side, options: int) -> bool:
    """Whether a whole old group has become one alternative of a new one."""
    return options > 1 and old in group.alternatives


def _joins(left: str, right: str) -> bool:
    return bool(left.strip() and right.strip()) and left not in "([|>=" and right not in ")]|;<*+"
