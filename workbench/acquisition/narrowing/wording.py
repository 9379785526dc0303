"""Saying what a narrowing does, and why."""

from collections.abc import Sequence

from workbench.acquisition.narrowing.cuts import Choice, Cutter
from workbench.acquisition.narrowing.plans import Checked
from workbench.grammar.patterns import part_at
from workbench.grammar.rules import Group, Part, Repeat, Word, children_of, shown_name
from workbench.problems import counted

_MOST_NAMED, _LONGEST_PART = 3, 40


def action_text(repair: Checked, cutter: Cutter) -> str:
    """Say in a few words what a repair changes."""
    kind, cuts = repair.candidate.kind, repair.candidate.cuts
    choices = [choice for cut in cuts for choice in cut.forbidden]
    places = len({cut.rule for cut in cuts})
    where = f" in {places} rules" if places > 1 else ""
    if kind == "drop-rule":
        return f"Drop the rule {_part_text(cutter.part(choices[0]), cutter)}" + f" and {places - 1} more" * (places > 1)
    if kind == "narrower":
        number, path = (cuts[0].rule, cuts[0].swap[0]) if cuts[0].swap else choices[0].site
        return f"Narrow {shown_name(str(part_at(cutter.rules[number].rhs, path)))} here{where}"
    if kind == "split":
        first, others = _choice_text(choices[0], cutter), [_choice_text(c, cutter) for c in choices if c != choices[0]]
        return f"Split {f'{places} rules' if where else 'the rule'}, to rule out {first} with {_listed(others)}"
    if kind in ("agreement", "pass-up", "value"):
        name = _listed(list(dict.fromkeys(cut.feature for cut in cuts if cut.feature)))
        verbs = {"agreement": f"Add an agreement in {name}", "pass-up": f"Hand {name} up", "value": f"Fix {name}"}
        return verbs[kind] + where.replace(" in ", ", in ")
    if kind == "several":
        return f"Narrow {counted(len(cuts), 'place')} together"
    parts = _listed(list(dict.fromkeys(_part_text(cutter.part(each), cutter) for each in choices)))
    return {"obligatory": f"Make {parts} obligatory", "once": f"Take {parts} at most once"}.get(
        kind, f"Drop {parts}"
    ) + where


def reason_text(repair: Checked, cutter: Cutter, times_used: int) -> str:
    """Give the evidence in a line. `times_used` counts the good uses of the rules that change."""
    action = action_text(repair, cutter)
    if repair.share is not None:
        is_middling = 0.01 <= repair.share <= 0.99
        share = f"{repair.share:.0%}" if is_middling else "under 1%" if repair.share < 0.01 else "over 99%"
        about = "about " if is_middling and not repair.is_exact else ""
        length = "" if repair.max_length is None else f" of up to {counted(repair.max_length, 'word')}"
        unit = "phrasings" if cutter.grammar.matching.has_slots else "derivations"
        uses = f"Tested uses of the rule: {times_used:,}" if times_used else "The rule has no tested use"
        return f"No evidence. {action}: it removes {about}{share} of the {unit}{length}, and no good sentence. {uses}"
    bad, mislabelled = ({o.parse for o in repair.matches if bool(o.label) == wanted} for wanted in (False, True))
    labels = _listed(sorted({each.label for each in repair.matches if each.label}))
    effects = [f"shuts out {counted(len(bad), 'bad sentence')}"] if bad else []
    effects += [f"takes the wrong label {labels} from {counted(len(mislabelled), 'sentence')}"] if mislabelled else []
    remark = ". Only a wildcard gives that label" * all(each.needs_wildcard for each in repair.matches)
    return f"{action}: it {', '.join(effects)}, and loses no good one{remark}"


def _listed(texts: Sequence[str]) -> str:
    return ", ".join(texts[:_MOST_NAMED]) + (f" and {len(texts) - _MOST_NAMED} more" if texts[_MOST_NAMED:] else "")


def _choice_text(choice: Choice, cutter: Cutter) -> str:
    return "no " * (choice.how == "skipped") + _part_text(cutter.part(choice), cutter)


def _part_text(part: Part, cutter: Cutter) -> str:
    """Quote a part without the marks of any one notation."""
    text = " ".join(_plain(part.body if isinstance(part, Repeat) else part, cutter).split())
    return f"“{text if len(text) <= _LONGEST_PART else text[: _LONGEST_PART - 1] + '…'}”" if text else "nothing"


def _plain(part: Part, cutter: Cutter) -> str:
    if isinstance(part, Word):
        return "" if cutter.grammar.matching.is_spacing(part) else part.text
    if isinstance(part, str):
        return shown_name(part) or "…"
    inner = [_plain(child, cutter).strip() for child in children_of(part)]
    if isinstance(part, Repeat):
        return f"[{inner[0].removeprefix('(').removesuffix(')') if isinstance(part.body, Group) else inner[0]}]" * bool(
            inner[0]
        )
    return f"({'|'.join(inner)})" if isinstance(part, Group) and inner[1:] else " ".join(inner)
