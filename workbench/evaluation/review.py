"""A change of grammar, written up in Markdown for a pull request."""

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from workbench.evaluation.audit import Audit, audit_steps
from workbench.evaluation.counting import Counts, change_text, count_change
from workbench.evaluation.distinction import Distinction, Witness, distinguish_steps
from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.grammar import Grammar
from workbench.grammar.rules import Rule
from workbench.notations.registry import notation_of
from workbench.parsing.parser import Parse, Parser

_SENTENCES, _PER_RULE, _MOST_PROBLEMS = 120, 4, 30


@dataclass(frozen=True, eq=False, repr=False)
class ChangeReview:
    """What a change does: its `distinction`, the `counts` before and after, and any repository's `audit` after it."""

    distinction: Distinction
    counts: tuple[Counts, Counts]
    audit: Audit | None

    def markdown(self, title: str = "Changes to the grammar") -> str:
        """Write it up. All text from the grammar stands in code spans, so none of it is read as markup."""
        return "\n\n".join([f"## {title}", *self._sections()]) + "\n"

    def _sections(self) -> Iterator[str]:
        found = self.distinction
        yield from _by_rule("Newly accepted", found.only_new, found.new)
        yield from _by_rule("No longer accepted", found.only_old, found.old)
        if found.reinterpreted:
            rows = (
                f"- {code(str(new.sentence))}: {code(meaning(old))} → {code(meaning(new))}"
                for old, new in found.reinterpreted
            )
            yield from ("### Another winner, or other slots", "\n".join(rows))
        elif found.new.matching.picks_one:
            yield from ("### Another winner, or other slots", "None among the tests and the samples.")
        if self.audit:
            place = _namer(found.new, *(each.source for each in self.audit.problems))
            rows = (f"- {place(p.source, p.line)}: {code(p.message)}" for p in self.audit.problems[:_MOST_PROBLEMS])
            yield from filter(None, ("### Checks", f"{self.audit}.", "\n".join(rows)))
        before, after = self.counts
        sizes = [(before.phrasings, after.phrasings), (before, after)]
        rows = (f"- {change_text(old, new)}" for old, new in sizes if old and new)
        yield from ("### Size", "\n".join(rows), found.method)


def review(old: Grammar | Parser, new: Grammar | Parser) -> ChangeReview:
    """Find what a change of grammar gains, loses and reinterprets. It needs no corpus."""
    return finish(review_steps(old, new))


def review_steps(old: Grammar | Parser, new: Grammar | Parser) -> Steps[ChangeReview]:
    """`review`, as steps."""
    yield Progress("Compiling the grammars")
    before, after = (each if isinstance(each, Parser) else Parser(each) for each in (old, new))
    tests = [test for each in (before, after) for test in notation_of(each.grammar).guide(each.grammar).tests()]
    distinction = yield from distinguish_steps(before, after, top=_SENTENCES, sentences=tests)
    audit = yield from audit_steps(after)
    yield Progress("Counting")
    counts = count_change(before.grammar, after.grammar)
    _ = [each.phrasings for each in counts]  # counted now, and not when it is written up
    return ChangeReview(distinction, counts, audit)


def code(text: str) -> str:
    """Put text in a code span, with more backticks than it has itself."""
    text = " ".join(text.split()) or " "
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    return f"{fence} {text} {fence}" if "`" in text else f"{fence}{text}{fence}"


def _namer(grammar: Grammar, *others: str) -> Callable[[str, int], str]:
    """Make what names a place in a grammar's files, from the folder that holds them all."""
    sources = {*(rule.source for rule in grammar.rules), *grammar.matching.files_of_tests(), *others} - {""}
    folders = {Path(source).resolve().parent.parts for source in sources}
    depth = len(list(itertools.takewhile(lambda names: len(set(names)) == 1, zip(*folders, strict=False))))
    return lambda source, line: code(f"{'/'.join(Path(source).resolve().parts[depth:])}:{line}")


def meaning(parse: Parse) -> str:
    slots = ", ".join(f"{name}: {value}" for name, value in parse.slots().items())
    return str(parse.winner) + (slots and f" ({slots})")


def _by_rule(title: str, witnesses: Sequence[Witness], grammar: Grammar) -> Iterator[str]:
    groups: dict[str, tuple[Rule, list[Witness]]] = {}
    for witness in witnesses:
        groups.setdefault(notation_of(grammar).show(witness.rule), (witness.rule, []))[1].append(witness)
    lines, place = [], _namer(grammar)
    for text, (rule, own) in groups.items():
        lines.append(f"- {code(text)}" + (f" in {place(rule.source, rule.line)}" if rule.source else ""))
        lines += [f"  - {code(' '.join(each.tokens) or '(no words)')}" for each in _varied(own)]
    yield from (f"### {title}", "\n".join(lines) or "Nothing.")


def _varied(witnesses: list[Witness]) -> list[Witness]:
    """Take the shortest, and then each time the one with the largest share of words that those so far lack."""
    chosen, rest = witnesses[:1], witnesses[1:]
    while rest and len(chosen) < _PER_RULE:
        seen = {token for each in chosen for token in each.tokens}
        chosen.append(best := max(rest, key=lambda each: len(set(each.tokens) - seen) / (len(each.tokens) + 2)))
        rest.remove(best)
    return chosen
