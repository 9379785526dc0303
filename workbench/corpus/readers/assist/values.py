"""Single strings as Python, JSON and YAML spell them. A paste is seldom a whole document, so none is parsed as one."""

import ast
import json
import re

from workbench.corpus.readers.assist.mentions import line_end

_QUOTED = re.compile(r"""b?(?:"(?>[^"\\\n]++|\\.)*+"|'(?>[^'\\\n]++|\\.)*+')""")
_MARGIN = " \t\xa0>"  # with the sign of a quotation in Markdown


def quoted_at(text: str, position: int, is_json: bool = False) -> str | None:
    """Read the string of Python or JSON that begins at a position. None if it is cut off or damaged."""
    if not (found := _QUOTED.match(text, position)):
        return None
    if "\\" not in found[0]:
        return found[0].removeprefix("b")[1:-1]
    try:
        value = json.loads(found[0]) if is_json else ast.literal_eval(found[0])
    except (ValueError, SyntaxError):
        return None
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def yaml_at(text: str, position: int, column: int) -> tuple[int, str | None]:
    """Read the value of a key that stands in `column`. Returns where its words begin, and None if they are cut off."""
    end = line_end(text, position)
    first, further = text[position:end].strip(), _lines_within(text, end, column)
    if not first.startswith(("'", '"', ">", "|")):
        return position, " ".join([first, *further]).removeprefix("“").removesuffix("”") or None  # a forum's quotes
    import yaml  # slow to load, and few corpora need it

    try:
        value = yaml.load("\n".join([f"key: {first}", *further]), getattr(yaml, "CBaseLoader", yaml.BaseLoader))["key"]
    except (yaml.YAMLError, ValueError):
        return position, None
    return end + 1 if first[0] in ">|" and further else position, value if value and isinstance(value, str) else None


def _lines_within(text: str, end: int, column: int) -> list[str]:
    """List the lines after `end` that are indented beyond a column, from that column on."""
    lines = []
    while end < len(text):
        start, end = end + 1, line_end(text, end + 1)
        line = text[start:end]
        if line[: column + 1].strip(_MARGIN):
            break
        if line.strip(_MARGIN):
            lines.append(line[column:].replace("\xa0", " "))
    return lines
