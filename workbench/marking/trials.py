"""Trying edits on a student's grammar: first on the sentences known so far, and then against the solution itself."""

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

from workbench.evaluation.covering import cover
from workbench.evaluation.distinction import Distinction, distinguish_steps
from workbench.execution.pauses import pause_if_needed
from workbench.execution.steps import Steps
from workbench.grammar.edits import Edit, apply_edits
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Sentence
from workbench.marking.guards import safe_parser
from workbench.notations.changes import Change
from workbench.notations.text import GrammarText
from workbench.parsing.parser import Parser
from workbench.problems import InputError

Tokens = tuple[str, ...]
Step = Edit | str  # a name stands for making that category the start symbol
_MOST_COVERING, _WITNESSES = 40, 4


class Outcome(NamedTuple):
    """What is left to tell the solution from a grammar with some `steps`, and the lines that they change."""

    steps: tuple[Step, ...]
    changes: tuple[Change, ...]
    parser: Parser
    distinction: Distinction

    @property
    def is_equal(self) -> bool:
        return not (self.distinction.only_old or self.distinction.only_new)


class Trials:
    """`examples` says for each known sentence whether the solution accepts it. Each comparison adds to them."""

    def __init__(self, solution: Parser, text: GrammarText, distinction: Distinction) -> None:
        self._solution, self._text, self.grammar = solution, text, distinction.new
        covering = sorted(cover(solution.grammar).sentences, key=len)[:_MOST_COVERING]
        self.examples: dict[Tokens, bool] = {}
        self._learn(distinction)
        self.examples |= {tokens: True for tokens in covering if solution.parse(tokens).parsed}
        self.count = 0

    def _learn(self, distinction: Distinction) -> None:
        self.examples |= {each.tokens: True for each in distinction.only_old}
        self.examples |= {each.tokens: False for each in distinction.only_new}

    def parser_with(self, steps: Sequence[Step]) -> Parser | None:
        """Compile the edited grammar, unless the parser refuses it."""
        pause_if_needed()
        self.count += 1
        with contextlib.suppress(InputError):
            return safe_parser(_with_start(apply_edits(self.grammar, _edits(steps))[0], steps))
        return None

    def is_right(self, parser: Parser, tokens: Tokens) -> bool:
        parse = parser.parse(tokens)
        return not parse.skipped and parse.parsed == self.examples[tokens]

    def spoils(self, before: Parser, after: Parser) -> bool:
        """Whether a known sentence was right, and no longer is."""
        return any(not self.is_right(after, s) and self.is_right(before, s) for s in reversed(self.examples))

    def is_of_use(self, parser: Parser) -> bool:
        """Whether a grammar accepts any of the solution's known sentences. One for another exercise does not."""
        return any(is_good and self.is_right(parser, tokens) for tokens, is_good in self.examples.items())

    def wrong(self, parser: Parser) -> list[Tokens]:
        """List the known sentences that a grammar gets wrong, the shortest first."""
        return sorted((tokens for tokens in self.examples if not self.is_right(parser, tokens)), key=len)

    def passes(self, steps: Sequence[Step]) -> bool:
        """Whether some steps leave none of the known sentences wrong."""
        if (parser := self.parser_with(steps)) is None:
            return False
        for tokens in reversed(self.examples):
            if not self.is_right(parser, tokens):
                self.examples[tokens] = self.examples.pop(tokens)  # the next trial is likely to fail on it too
                return False
        return True

    def compare(self, steps: Sequence[Step]) -> Steps[Outcome | None]:
        """Make the steps as the student would, in the text, and compare again. None if that leaves no grammar."""
        steps = [*(step for step in steps if isinstance(step, str)), *(edits := _paired(_edits(steps)))]
        try:
            text, written = self._text.edited(edits)
            is_written = len(written) == len(edits)
            grammar = GrammarText.of(text.files, text.choice).read() if is_written else None
            parser = safe_parser(_with_start(grammar or apply_edits(self.grammar, edits)[0], steps))
        except InputError:
            return None
        known = list(map(Sentence, self.examples))
        distinction = yield from distinguish_steps(self._solution, parser, top=_WITNESSES, sentences=known)
        self._learn(distinction)
        return Outcome(tuple(steps), tuple(self._text.changes_to(text) if is_written else ()), parser, distinction)


def _paired(edits: Sequence[Edit]) -> list[Edit]:
    """Make one edit of removing a rule and adding another to its category, and sort them by line."""
    added, paired = [edit.rule for edit in edits if edit.old is None], []
    for old, new in sorted(((edit.old, edit.new) for edit in edits if edit.old), key=lambda pair: pair[0].line):
        if new is None and (new := next((rule for rule in added if rule.lhs == old.lhs), None)):
            added.remove(new)
        paired.append(Edit(old, new))
    return paired + [edit for edit in edits if edit.old is None and edit.rule in added]


def _edits(steps: Sequence[Step]) -> list[Edit]:
    return [step for step in steps if isinstance(step, Edit)]


def _with_start(grammar: Grammar, steps: Sequence[Step]) -> Grammar:
    start = next((step for step in reversed(steps) if isinstance(step, str)), None)
    if start is None:
        return grammar
    return Grammar(
        grammar.rules,
        start,
        source=grammar.source,
        notation=grammar.notation,
        matching=grammar.matching,
        dialect=grammar.dialect,
    )
