"""Building a web page that loads nothing, and in which a user's text stays text."""

import html
from collections.abc import Iterable, Sequence
from string import Template

from workbench import shipped


class Markup(str):
    """Text that is HTML already. Any other is escaped on its way into the page."""


def page(title: str, sections: Iterable[Markup]) -> str:
    from workbench.figures.style import LIGHT

    template = Template((shipped.RESOURCES / "report.html").read_text(encoding="utf-8"))
    return template.substitute(vars(LIGHT), title=html.escape(title), body="\n".join(sections))


def tag(name: str, *parts: object) -> Markup:
    inner = "".join(part if isinstance(part, Markup) else html.escape(str(part)) for part in parts)
    return Markup(f"<{name}>{inner}</{name.split()[0]}>")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    lines = [tag("tr", *(tag("th", title) for title in header))]
    return tag("table", *lines, *(tag("tr", *(tag('td dir="auto"', cell) for cell in row)) for row in rows))
