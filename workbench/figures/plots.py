"""Curves and bars, drawn to fill the room that they are given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from workbench.figures.diagram import Bounds, Box, Diagram
from workbench.figures.style import LIGHT, Palette, font_families, shortened, text_width

_DASHES = ("solid", "dashed", "dashdot", "dotted", (0, (6, 1, 1, 1, 1, 1)))
_SIZE = 8.5
_KEY_WIDTH = 48  # in points: what an entry of a legend takes besides its name


@dataclass
class Plot(Diagram):
    """A diagram that draws on matplotlib axes, in place of boxes and lines. `sized` gives it another shape."""

    paint: Callable[[Axes, Palette], object] = lambda _axes, _palette: None
    width: float = 420.0
    height: float = 240.0

    @property
    def bounds(self) -> Bounds:
        return Bounds(0, 0, self.width, self.height)

    def sized(self, width: float, height: float) -> "Plot":
        return replace(self, width=max(width, 160), height=max(height, 100))

    def box_at(self, x: float, y: float) -> Box | None:
        return None

    def drawn_part(self, view: Bounds) -> Bounds:
        return self.bounds

    def figure(self, palette: Palette = LIGHT, view: Bounds | None = None, dpi: float = 100) -> Figure:
        figure = Figure((self.width / 72, self.height / 72), dpi, facecolor=palette.paper, layout="constrained")
        axes = figure.add_subplot(facecolor=palette.paper)
        self.paint(axes, palette)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[:].set_color(palette.rule)
        axes.tick_params(which="both", colors=palette.muted, labelsize=_SIZE - 0.5, length=0)
        axes.set_axisbelow(True)
        handles, labels = axes.get_legend_handles_labels()
        # Beneath the axes, where it can cover no curve or bar.
        below: dict[str, Any] = {
            "loc": "outside lower center",
            "ncols": _legend_columns(labels, self.width),
            "frameon": False,
        }
        legend = figure.legend(handles, labels, **below) if handles else None
        names = [*axes.get_xticklabels(), *axes.get_yticklabels(), *(legend.get_texts() if legend else ())]
        for text in [axes.title, axes.xaxis.label, axes.yaxis.label, *names]:
            text.set(
                parse_math=False,
                family=font_families(text.get_text()),
                size=_SIZE,
                color=palette.ink if text in names else palette.muted,
            )
        return figure


def _legend_columns(names: Sequence[str], width: float) -> int:
    """Return the most columns that fit a width. matplotlib fills them one after another."""
    widths = np.array([text_width(name, _SIZE) + _KEY_WIDTH for name in names])
    counts = range(len(names), 1, -1)
    return next((n for n in counts if sum(each.max() for each in np.array_split(widths, n)) <= width), 1)


class Series(NamedTuple):
    """One named curve."""

    name: str
    points: Sequence[tuple[float, float]]
    style: int = 0  # picks its colour and its dashes


def curves(series: Sequence[Series], across: str, up: str, steps: bool = False) -> Plot:
    """Plot some curves. A long x axis is logarithmic, so that ten iterations can stand beside ten thousand."""

    def paint(axes: Axes, palette: Palette) -> None:
        for name, points, style in series:
            xs, ys = zip(*points, strict=True)
            look = {"color": palette.series[style % len(palette.series)], "linestyle": _DASHES[style % len(_DASHES)]}
            marker = "o" if len(xs) < 30 else ""
            axes.plot(xs, ys, label=name, marker=marker, ms=3, drawstyle="steps-post" if steps else "default", **look)  # type: ignore[arg-type]
        last = max((x for each in series for x, _ in each.points), default=0)
        if last > 60 and not steps:
            axes.set_xscale("symlog", linthresh=1, linscale=0.4)
            axes.set_xlim(0, last * 1.1)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=steps))
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.7g}"))
        axes.grid(color=palette.rule, linewidth=0.5)
        axes.set(xlabel=across, ylabel=up)

    return Plot(paint=paint)


def bars(
    names: Sequence[str], groups: Mapping[str, Sequence[float]], title: str, measure: str, upright: bool = False
) -> Plot:
    """Plot a bar of each group for each name. The second group is hatched, so that colour is not the only cue."""

    def paint(axes: Axes, palette: Palette) -> None:
        places, width = np.arange(len(names)), 0.8 / len(groups)
        for number, (label, values) in enumerate(groups.items()):
            at, draw = places + (number + 0.5) * width - 0.4, axes.bar if upright else axes.barh
            draw(
                at,
                values,
                width,
                label=label,
                color=palette.series[number],
                hatch="////" * number,
                ec=palette.paper,
                lw=0,
            )
        named, measured = (axes.xaxis, axes.yaxis) if upright else (axes.yaxis, axes.xaxis)
        named.set_ticks(
            places, [shortened(name, 28) for name in names], rotation=60 if upright and len("".join(names)) > 50 else 0
        )
        reach = max(len(names), 4) / 2  # so that one or two bars do not fill the whole plot
        (axes.set_xlim if upright else axes.set_ylim)((len(names) - 1) / 2 + np.array([-reach, reach]))
        named.set_inverted(not upright)
        measured.set_label_text(measure)
        measured.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        measured.grid(color=palette.rule, linewidth=0.5)
        axes.set_title(shortened(title, 60))

    return Plot(paint=paint)


def histogram_bars(observed: np.ndarray, learnt: np.ndarray, rule: str) -> Plot:
    """How many sentences use a rule so many times: in the corpus, and in a learner's samples."""
    size = max(len(np.trim_zeros(each > 1e-3 * each.sum(), "b")) for each in (observed, learnt))
    shares = ((np.pad(each, (0, size))[:size] / (each.sum() or 1)).tolist() for each in (observed, learnt))
    groups = dict(zip(("corpus", "its own samples"), shares, strict=True))
    return bars([f"{n}×" for n in range(size)], groups, f"Uses of {rule} in a sentence", "share of sentences", True)
