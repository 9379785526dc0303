"""How alike words are: by their letters, by the groups that have them as alternatives, and by any encoder."""

from collections.abc import Collection, Sequence
from functools import lru_cache

from workbench.acquisition.propose.edits.nodes import Node
from workbench.acquisition.propose.edits.style import Style

LIKE = 0.6  # the likeness from which a new word is taken for a form or synonym of an old one
_SHORTEST_STEM = 3
_UNRELATED, _SAME = 0.35, 0.75  # cosines between two words' vectors


def likeness(style: Style, new: Sequence[str], old: Sequence[Node]) -> float:
    """Measure from 0 to 1 how well some words would stand as an alternative to some parts."""
    return max(shared_stem(new, style.words_of(old)), are_synonyms(style, new, old))


def are_synonyms(style: Style, new: Sequence[str], parts: Sequence[Node]) -> float:
    """Return 1 if groups have a word beside two of some parts', or beside the only one; a half for one of several."""
    old = style.sole_words(parts)
    count = len(style.synonyms.get(new[0], set()).intersection(old)) if len(new) == 1 else 0
    return min(count / min(len(old), 2), 1.0) if count else 0.0


def in_meaning(style: Style, new: Sequence[str], parts: Sequence[Node]) -> float | None:
    """Measure from 0 to 1 how far a word means what one of some parts' does. None if no encoder says."""
    old = [style.senses[word] for word in style.sole_words(parts) if word in style.senses] if style.senses else []
    if len(new) != 1 or new[0] not in style.senses or not old:
        return None
    cosine = max(float(style.senses[new[0]] @ each) for each in old)
    return min(max((cosine - _UNRELATED) / (_SAME - _UNRELATED), 0.0), 1.0)


def shared_stem(new: Sequence[str], old: Collection[str]) -> float:
    """Return the mean share of its letters that each new word has in common with the nearest old one."""
    return sum(max([_shared_share(word, other) for other in old], default=0.0) for word in new) / max(len(new), 1)


@lru_cache(maxsize=1 << 16)
def _shared_share(one: str, other: str) -> float:
    """Return the share of the longer word that two words have in common at their starts and ends."""
    start = _common_start(one, other)
    end = _common_start(one[start:][::-1], other[start:][::-1])
    is_short_of_a_letter = start == min(len(one), len(other)) == max(len(one), len(other)) - 1 > 1  # as "of" is
    has_stem = max(start, end) >= _SHORTEST_STEM or is_short_of_a_letter
    return 0.0 if one == other or not has_stem else (start + end) / max(len(one), len(other))


def _common_start(one: str, other: str) -> int:
    return next((at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))
