"""Writing a whole grammar as a sentences.ini."""

import re
from functools import partial

from workbench.grammar.patterns import Side
from workbench.grammar.rules import Group, Rule, Symbol, Word
from workbench.notations.assistants.conversion import Outline, template_text
from workbench.notations.assistants.matching import Number
from workbench.notations.portable import normal_form, with_symbols

_WORD = re.compile(r"(?![$#]|.*[0-9]\.\.-?[0-9])[^\s()\[\]{}<>|:!=;%\\]+")


def sentences_ini(outline: Outline) -> str:
    """Each rule stands under the first intent that uses it, and a slot's rule has its tag."""
    outline.restrict(_WORD, has_wildcards=False)
    plain = partial(_with_range, losses=outline.losses)
    outline.sides = {name: [with_symbols(side, plain) for side in own] for name, own in outline.sides.items()}
    homes: dict[str, str] = {}

    def reference(intent: str, name: str) -> str:
        return f"<{name}>" if homes[name] == intent else f"<{homes[name]}.{name}>"

    sections = []
    for intent in outline.intents:
        lines, spell = [f"[{intent}]"], partial(template_text, reference=partial(reference, intent))
        for name in _move_in(outline, intent, homes):
            body = spell((Group(tuple(outline.sides[name])),))
            if name in outline.slots:
                is_one_item = len(normal_form((Group(tuple(outline.sides[name])),))) == 1
                body = f"{body if is_one_item else f'({body})'}{{{outline.slots[name]}}}"
            lines.append(f"{name} = {body}")
        lines += [re.sub(r"^\[", r"\\[", spell(side)) for side in outline.sides[intent] if side]
        sections.append("".join(f"{line}\n" for line in lines))
    return "\n".join(sections)


def _with_range(symbol: Symbol, losses: list[str]) -> Side:
    """Spell a symbol as a range if it stands for numbers. Without brackets, Rhasspy would drop its tag."""
    if not isinstance(symbol, Number):
        return (symbol,)
    if not symbol.text.startswith("AMAZON."):
        return (Word(f"({symbol.text})"),)
    if (loss := f"the numbers of {symbol.text} above {symbol.whole[-1]:,}") not in losses:
        losses.append(loss)
    return (Word(f"({symbol.whole[0]}..{symbol.whole[-1]})"),)


def _move_in(outline: Outline, intent: str, homes: dict[str, str]) -> list[str]:
    """Make an intent the home of the rules that it is the first to use, and list those."""
    reached = [intent]
    for category in reached:
        for name in (name for side in outline.sides[category] for name in Rule("", side).categories[1:]):
            reached += [] if name in homes else [name]
            homes.setdefault(name, intent)
    return reached[1:]
