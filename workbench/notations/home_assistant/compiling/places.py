"""Where a rule's alternatives and optional parts stand in its template's file."""

from collections.abc import Iterator

from workbench.grammar.rules import Element, Group, Path, Place, Repeat, Rule
from workbench.notations.home_assistant.compiling.conversion import Placed, Side
from workbench.notations.home_assistant.compiling.origin import origin_of
from workbench.notations.home_assistant.syntax.scalars import places_in

_Span = tuple[Path, int, int]


def places_of(rule: Rule) -> dict[Path, Place]:
    """A rule of the start symbol has no text of its own, and forms that were spelt out of glued parts have none."""
    if not (origin := origin_of(rule)) or not (origin.source or origin.slot_list):
        return {}
    places: dict[Path, Place] = {(): rule.places()[()]} if rule.positions else {}
    if origin.source and (spans := list(_spans(rule.rhs, origin.side, ()))):
        scalar = origin.source.scalar
        lines = origin.source.scope.language.lines(scalar.place.source)
        places |= zip((span[0] for span in spans), places_in(scalar, lines, [span[1:] for span in spans]), strict=True)
    return places


def _spans(elements: tuple[Element, ...], side: Side, path: Path) -> Iterator[_Span]:
    for at, (element, placed) in enumerate(zip(elements, side, strict=False)):
        yield from _spans_of(element, placed, (*path, at))


def _spans_of(element: Element, placed: Placed, path: Path) -> Iterator[_Span]:
    options = placed.options
    if options and isinstance(element, Repeat):
        yield path, placed.start, placed.end
        element, path = element.body, (*path, 0)
        if len(options) == len(options[0].side) == 1 and not isinstance(options[0].side[0].element, Repeat):
            yield from _spans_of(element, options[0].side[0], path)
            return
    if isinstance(element, Group) and len(element.alternatives) == len(options):
        for at, (alternative, option) in enumerate(zip(element.alternatives, options, strict=True)):
            if options[1:]:
                yield (*path, at), option.start, option.end
            yield from _spans(alternative, option.side, (*path, at))
