"""Spelling a changed rule with as much of its old text as possible, so that quotes, tags and comments stay."""

from collections.abc import Callable, Iterable, Sequence

from workbench.grammar.patterns import Side
from workbench.grammar.rules import Element, Group
from workbench.notations.speech.lowering import Lowering
from workbench.notations.speech.nodes import Choice, Item, Option, Reference, Repetition, Span, Tag, Verbatim, walk
from workbench.notations.speech.spelling import Speller

_LONGEST_RUN = 30


class ReusingSpeller(Speller):
    """`used` lists the spans of the old text that it has copied.

    `revise` gives the text that an old choice has once it is changed into a group.
    """

    def __init__(
        self,
        lowering: Lowering,
        has_counts: bool,
        reference: Callable[[str], Item],
        revise: Callable[[Choice, Group], str] | None = None,
    ) -> None:
        super().__init__(has_counts)
        self.used: list[Span] = []
        self._lowering, self._text = lowering, lowering.document.file.text
        self._reference, self._revise = reference, revise
        self._spellings: dict[Side, tuple[Verbatim, Span]] = {}
        self._options: dict[Side, Span] = {}
        self._choices: list[Choice] = []

    def learn(self, tops: Iterable[Item | Option], *, is_replaced: bool = False) -> None:
        """Note how some nodes spell their parts. Earlier spellings win. Replaced ones also pass on their tags."""
        for top in tops:
            fused = set()
            for node in walk(top):
                side = self._lowering.side(node)
                if isinstance(node, Option):
                    fused |= set(node.items) if node.is_fused else set()
                    if is_replaced and side is not None and node.items and not node.is_fused:
                        self._options.setdefault(side, node.inner)
                elif side and node not in fused:
                    span = node.start, node.end
                    self._spellings.setdefault(side, (self._verbatim(node, self._text[slice(*span)]), span))
                    if is_replaced and isinstance(node, Choice) and len(node.options) > 1:
                        self._choices.append(node)

    def learn_runs(self, items: Sequence[Item]) -> None:
        """Note the text of each run of adjacent items, with whatever stands between them."""
        for first in range(len(items) if len(items) <= _LONGEST_RUN else 0):
            side = self._lowering.side(items[first]) or ()
            for last in items[first + 1 :]:
                side += self._lowering.side(last) or ()
                self.learn_text(side, (items[first].start, last.end))

    def learn_tags(self, option: Option, *, of_words: bool) -> None:
        """Note an alternative's references with their tags, and perhaps its other items, short of the last."""
        items = [item for item in option.items if self._lowering.side(item)]
        for item in items:
            if isinstance(item, Reference) or (of_words and item is not items[-1]):
                self.learn_text(self._lowering.side(item) or (), (item.start, end_with_tags(option, item)))

    def closing_tags(self, option: Option) -> list[Item]:
        """Return the tags at an alternative's end, unless they were copied, or read a reference that was not."""
        last = next((item for item in reversed(option.items) if not isinstance(item, Tag)), None)
        if last is None or (end := end_with_tags(option, last)) == last.end or (last.start, end) in self.used:
            return []
        text = self._text[last.end : end].strip()
        return [] if isinstance(last, Reference) and "rules." in text else [Verbatim(text, text, is_atom=True)]

    def learn_text(self, side: Side, span: Span) -> None:
        text = self._text[slice(*span)]
        self._spellings.setdefault(side, (Verbatim(text, text, is_atom=False), span))

    def known(self, side: Side, index: int) -> tuple[Item, int] | None:
        for size in range(min(len(side) - index, _LONGEST_RUN), 0, -1):
            if found := self._spellings.get(side[index : index + size]):
                self.used.append(found[1])
                return found[0], size
        return None

    def option(self, side: Side, weight: float | None = None) -> Option:
        if span := self._options.get(side):
            text = self._text[slice(*span)]
            return Option([Verbatim(text, text, is_atom=False)], weight)
        return super().option(side, weight)

    def element(self, element: Element) -> Item:
        """A group that shares alternatives with a replaced one is written as a change to that."""
        for choice in self._choices if isinstance(element, Group) and self._revise else ():
            assert isinstance(element, Group) and self._revise
            if any(self._lowering.side(option) in element.alternatives for option in choice.options):
                self._choices.remove(choice)
                return self._verbatim(choice, self._revise(choice, element))
        return super().element(element)

    def reference(self, category: str) -> Item:
        return self._reference(category)

    def _verbatim(self, item: Item, text: str) -> Verbatim:
        if not isinstance(item, Choice):
            return Verbatim(text, text, is_atom=not isinstance(item, Repetition))
        if not item.is_enclosed:
            needs_brackets = len(item.options) > 1 or item.options[0].weight is not None
            return Verbatim(f"({text})" if needs_brackets else text, text, needs_brackets)
        has_plain_brackets = text.startswith("(") and text.endswith(")") and "//" not in text
        return Verbatim(text, text[1:-1].strip() if has_plain_brackets else text, is_atom=True)


def end_with_tags(option: Option, item: Item) -> int:
    """Return where the tags end that follow an item, or else where it does."""
    end = item.end
    for following in option.items[option.items.index(item) + 1 :]:
        if not isinstance(following, Tag):
            break
        end = following.end
    return end
