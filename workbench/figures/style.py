"""Colours and type, shared by figures and the window.

The accents are blue, orange and bluish green, after Okabe and Ito, so that colour-blind people can tell
them apart. Nothing depends on colour alone.
"""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from matplotlib import colors, font_manager


@dataclass(frozen=True)
class Palette:
    """The colours of one theme."""

    paper: str
    panel: str
    ink: str
    muted: str
    rule: str
    accent: str
    new: str  # what a hypothesis adds, and what needs attention
    good: str
    series: tuple[str, ...]

    def tint(self, colour: str, strength: float) -> str:
        """A colour mixed into the paper."""
        paper, ink = colors.to_rgb(self.paper), colors.to_rgb(colour)
        red, green, blue = (p + (i - p) * strength for p, i in zip(paper, ink, strict=True))
        return colors.to_hex((red, green, blue))


LIGHT = Palette(
    "#ffffff", "#f3f5f8", "#1b2430", "#5d6b7c", "#d3dae3", "#0b66b0", "#b85200", "#00785a",
    ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444"),
)  # fmt: skip
DARK = Palette(
    "#171b21", "#20262e", "#e4e9f0", "#9aa7b7", "#39424e", "#62b4f0", "#f5a442", "#3ccaa0",
    ("#56b4e9", "#f08a3c", "#3ccaa0", "#e394c0", "#f0e442", "#8f9bff", "#cccccc"),
)  # fmt: skip

_UNKNOWN_WIDTH = 1.15  # in ems, of a character that DejaVu lacks
# For scripts that DejaVu lacks, whichever of these the system has.
_FALLBACK_FONTS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Hiragino Sans", "Malgun Gothic",
    "WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Droid Sans Fallback", "Noto Sans Devanagari", "Nirmala UI",
    "Noto Sans Thai", "Arial Unicode MS",
)  # fmt: skip


def font_families(text: str) -> list[str]:
    """List the fonts to draw with.

    Fallbacks are named only where they may be needed, since each thread loads its own copy of them.
    """
    return ["DejaVu Sans", *(_installed_fallbacks() if any(_advance(c) == _UNKNOWN_WIDTH for c in text) else ())]


@cache
def _installed_fallbacks() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in _FALLBACK_FONTS if name in installed]


@lru_cache(maxsize=4096)
def _advance(character: str) -> float:
    """A character's width in ems."""
    if unicodedata.combining(character):
        return 0.0
    properties = font_manager.FontProperties(family=["DejaVu Sans"])
    font = font_manager.get_font(font_manager.findfont(properties))
    if not font.get_char_index(ord(character)):
        return _UNKNOWN_WIDTH
    font.set_size(100, 72)
    return float(font.load_char(ord(character)).linearHoriAdvance) / 65536 / 100


def text_width(text: str, size: float) -> float:
    """A text's width in points. Measuring by character is far quicker than asking a renderer, and needs none."""
    return size * sum(_advance(character) for character in text)


def wrapped(text: str, size: float, width: float) -> list[str]:
    """Break a text into lines of a width: between words, or inside one that is too long by itself."""
    lines: list[str] = []
    for word in (piece for each in text.split() for piece in _pieces(each, size, width)):
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def _pieces(word: str, size: float, width: float) -> Iterator[str]:
    piece = ""
    for character in word:
        if piece and text_width(piece + character, size) > width:
            yield piece
            piece = ""
        piece += character
    yield piece


def shortened(text: str, most: int) -> str:
    """Shorten a text by cutting out its middle, since long names tend to differ at both ends."""
    return text if len(text) <= most else f"{text[: most * 2 // 3]}…{text[-(most - 1 - most * 2 // 3) :]}"
