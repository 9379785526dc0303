"""Making one edit in sibling templates too: after "kill the lights", "kill the kitchen lights" should work."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

from workbench.acquisition.propose.edits.changes import Change, fit_together
from workbench.acquisition.propose.edits.combining import MOST_RULES, Candidate, Routes
from workbench.acquisition.propose.edits.nodes import Line, Node
from workbench.acquisition.propose.edits.search import keeps_a_word
from workbench.acquisition.propose.edits.style import Style
from workbench.acquisition.propose.edits.weights import Signals, added
from workbench.grammar.patterns import merged
from workbench.grammar.rules import Rule, shown_name

_ALIKE = 0.5  # the share of their symbols that two like rules have in common


class Siblings:
    def __init__(self, style: Style, routes: Routes, is_harmful: Callable[[Change], bool]) -> None:
        self._style, self._routes, self._is_harmful = style, routes, is_harmful
        self._lines = {id(line.rule): line for line in style.templates}
        self._by_intent = defaultdict[str, list[Line]](list)
        for line in style.templates:
            self._by_intent[shown_name(line.rule.lhs)].append(line)
        self.copies = cache(self._copies)

    def _copies(self, copy: Line) -> dict[Line, Change]:
        """For each like template of its intent, return the copy that is to it as one is to its own original."""
        style, found = self._style, dict[Line, Change]()
        if (original := self._lines.get(id(copy.beside))) is None:
            return found
        for other in self._by_intent[shown_name(copy.rule.lhs)]:
            is_alike = other is not original and _likeness(original, other) >= _ALIKE
            if is_alike and (rhs := merged(original.rule.rhs, copy.rule.rhs, other.rule.rhs)):
                side, label = style.nodes.of(rhs), other.rule.lhs
                can_write = all(style.guide.can_use(label, name) for name in side.categories - other.side.categories)
                has_slots = not style.guide.slots or style.needed(side) | {""} == style.needed(other.side) | {""}
                is_new = all(
                    side is not each.side for each in (*style.lines[label], *[copy] * (label == copy.rule.lhs))
                )
                is_sound = "" in style.needed(side) and not _repeats(side, other) and not _is_barer(side, copy.side)
                if can_write and has_slots and is_new and is_sound:
                    found[other] = Change(style.proposed(Rule(label, rhs), beside=other.rule), "copy")
        return found

    def of(self, candidate: Candidate) -> Iterator[Candidate]:
        """Yield a candidate as made in other templates too: those that sentences ask for, the like ones, and all."""
        seen = set[frozenset[Change]]()
        for line, options in self._options(candidate.changes):
            found = {other: changes for other, changes in options.items() if not any(map(self._is_harmful, changes))}
            asked = [other for other, changes in found.items() if self._routes.is_asked_for(changes)]
            alike = [other for other in found if other in asked or _likeness(line, other) >= _ALIKE]
            intent = shown_name(line.rule.lhs)
            own = [[other for other in each if shown_name(other.rule.lhs) == intent] for each in (alike, found)]
            for chosen in asked, *own, alike, list(found):
                changes = [change for other in chosen for change in found[other]]
                if 0 < len(chosen) < MOST_RULES and (key := frozenset(changes)) not in seen:
                    seen.add(key)
                    signals = added(candidate.signals, _signals(line, chosen, asked, changes[0].is_whole))
                    yield self._routes.candidate([*candidate.changes, *changes], signals)

    def _options(self, changes: Sequence[Change]) -> Iterator[tuple[Line, Mapping[Line, Sequence[Change]]]]:
        """Yield the template that some changes start from, with those that would do the same to each other."""
        first, style = changes[0], self._style
        if first.kind == "copy" and not changes[1:] and id(first.line.beside) in self._lines:
            yield self._lines[id(first.line.beside)], {other: [each] for other, each in self.copies(first.line).items()}
        own = [change for change in changes if change.line.rule.lhs in style.labels and not change.is_whole]
        if not own or (line := own[0].line).old is None:
            return
        for sides in ((1, 1), (1, 0), (0, 1)) if any(each.kind == "insertion" for each in own) else ((1, 1),):
            found: dict[Line, list[Change]] = {}
            for sibling in (sibling for change in own for sibling in self._siblings(change, *sides)):
                others = [*found.get(sibling.line, ()), sibling]
                is_other = sibling.line.rule is not line.old
                if is_other and fit_together(others, [sibling]) and keeps_a_word(style, sibling.line, others):
                    found[sibling.line] = others
            yield line, found

    def _siblings(self, change: Change, before: int, after: int) -> Iterator[Change]:
        """Make a change in each template that has the same parts; for an insertion, the same neighbours."""
        parts = change.line.side.at(change.path).children
        before, after = (before, after) if change.kind == "insertion" else (0, 0)
        start, stop = change.start - before, change.stop + after
        run, offset = parts[max(start, 0) : stop], change.start - max(start, 0)
        is_anchored = any(not part.is_optional for part in run) or (before and after) or change.kind != "insertion"
        for other, path, index in self._style.places.get(run[0], ()) if run and is_anchored else ():
            theirs = other.side.at(path).children
            at_same_edges = (start >= 0 or index == 0) and (stop <= len(parts) or index + len(run) == len(theirs))
            if theirs[index : index + len(run)] == run and at_same_edges and self._can_take(other, change):
                at = index + offset
                sibling = change._replace(line=other, path=path, start=at, stop=at + change.stop - change.start)
                yield from () if _dangles(sibling, change) else [sibling]

    def _can_take(self, line: Line, change: Change) -> bool:
        style, parts, names = self._style, change.parts, set().union(*(part.categories for part in change.parts))
        has_slots = bool(style.guide.slots) and any(map(style.slots_in, parts))
        if line.rule.lhs not in style.labels or (
            has_slots and (change.kind != "generalisation" or style.guide.has_own_slots(line.rule.lhs))
        ):
            return False
        has_them = bool(parts) and all(part.symbols <= line.side.symbols for part in parts)
        return not has_them and all(style.guide.can_use(line.rule.lhs, name) for name in names)


def _dangles(sibling: Change, original: Change) -> bool:
    """Whether an insertion that led up to a needed part, as an article does, would end another template."""
    if original.kind != "insertion" or sibling.path or sibling.start < len(sibling.line.side.children):
        return False
    return not all(part.is_optional for part in original.line.side.at(original.path).children[original.start :])


def _repeats(side: Node, original: Line) -> bool:
    """Whether a copy has a part more often than its original."""
    parts = [part.body for part in side.children]
    return any(parts.count(part) > max([each.body for each in original.side.children].count(part), 1) for part in parts)


def _is_barer(side: Node, model: Node) -> bool:
    """Whether a copy needs only one part, such as a verb, where its model needs more."""
    ours, theirs = (sum(not part.is_optional for part in each.children) for each in (side, model))
    return ours == 1 < theirs


def _signals(line: Line, chosen: Sequence[Line], asked: Sequence[Line], are_copies: bool) -> Signals:
    unasked, size = [other for other in chosen if other not in asked], len(chosen) + 1
    intents = {shown_name(each.rule.lhs) for each in (line, *asked)}
    return {
        "siblings": 1,
        "unasked_copies": are_copies * len(unasked) / size,
        "unlike_siblings": sum(1 - _likeness(line, other) for other in unasked) / size,
        "foreign_siblings": sum(shown_name(other.rule.lhs) not in intents for other in chosen) / size,
    }


def _likeness(one: Line, other: Line) -> float:
    """Return the share of their symbols that two rules have in common."""
    return len(one.side.symbols & other.side.symbols) / len(one.side.symbols | other.side.symbols)
