"""What is found out about one submission."""

from dataclasses import dataclass, field, replace

from workbench.evaluation.ambiguity import Ambiguity, ambiguity_steps
from workbench.evaluation.distinction import Distinction, distinguish_steps
from workbench.execution.steps import Steps
from workbench.execution.time_limit import InlineExecutor, TimeLimit
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Corpus
from workbench.marking.alignment import in_names_of
from workbench.marking.guards import CUT_OFF, as_input_error, safe_parser
from workbench.marking.hint_search import hint_steps
from workbench.marking.hints import Hint
from workbench.marking.misreading import DOUBT, misreadings
from workbench.marking.submissions import Submission
from workbench.marking.trials import Tokens
from workbench.notations.known_words import tokens_of
from workbench.notations.lint import lint
from workbench.parsing.coverage import Coverage, check_steps
from workbench.parsing.parser import MAX_LENGTH, Parser
from workbench.problems import InputError, Problem

_WITNESSES = 10  # of each kind


@dataclass(frozen=True, eq=False)
class Mark:
    """One student's row. With `errors`, the grammar could not be read or compared, and the rest is mostly empty.

    wrongly_accepted, wrongly_rejected: a few sentences each, the shortest first.
    searched_to: the length up to which no difference from the solution was missed, or None for every length.
    ambiguity: None if there was no time to look. `solution_is_ambiguous` says whether it is so on that sentence too.
    group: the number that it shares with the others who made the same mistake, from 1.
    """

    name: str
    file: str
    errors: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    grammar: Grammar | None = field(default=None, repr=False)
    suite: Coverage | None = None
    wrongly_accepted: tuple[Tokens, ...] = ()
    wrongly_rejected: tuple[Tokens, ...] = ()
    searched_to: int | None = 0
    ambiguity: Ambiguity | None = None
    solution_is_ambiguous: bool = False
    hint: Hint | None = None
    group: int | None = None

    @property
    def is_equal(self) -> bool:
        """Whether it was compared, and nothing was found that tells it from the solution."""
        return not (self.errors or self.wrongly_accepted or self.wrongly_rejected or self.is_unsure)

    @property
    def is_unsure(self) -> bool:
        """Whether a person should look at it, since it may have been misread or misjudged. Its `warnings` say why."""
        return not self.errors and any(each.kind == DOUBT for each in self.warnings)

    @property
    def is_cut_off(self) -> bool:
        return any(error.kind == CUT_OFF for error in self.errors)

    @property
    def is_needlessly_ambiguous(self) -> bool:
        """Whether its ambiguous sentence has just one tree in the solution, or none."""
        return bool(self.ambiguity and self.ambiguity.trees) and not self.solution_is_ambiguous

    @property
    def suite_score(self) -> tuple[int, int] | None:
        """How many of the suite's sentences behave as they should, and of how many."""
        if self.suite is None:
            return None
        total = sum(not (each.ignored or each.is_known_failure) for each in self.suite.corpus)
        return total - len(self.suite.surprises), total

    def is_shortest(self, tokens: Tokens) -> bool:
        """Whether the first of its wrong sentences of one kind is proven shortest. A long one may be a sample."""
        return self.searched_to is None or len(tokens) <= self.searched_to + 1


def mark_one(solution: Grammar, submission: Submission, suite: Corpus | None, seconds: float) -> Steps[Mark]:
    """Mark a submission. Whatever goes wrong with it ends up in its `errors`."""
    attempt, limit = submission.attempt, TimeLimit(seconds)
    mark = Mark(submission.name, attempt.source, attempt.errors, attempt.remarks, attempt.grammar)
    if attempt.grammar is None or attempt.text is None:
        return mark
    try:
        with as_input_error(mark.file, "marking it", seconds):
            with limit.running():
                doubts = misreadings(attempt.grammar, attempt.text.files, tokens_of(solution))
                mark = replace(mark, warnings=(*doubts, *attempt.remarks, *_warnings(attempt.grammar)))
                parser, target = safe_parser(attempt.grammar), in_names_of(solution, attempt.grammar)
                # With the student's names, the same rules are seen to be the same. But features can name categories.
                # Each submission compiles it anew, since one that is cut off may leave a parser half built.
                reference = Parser(solution if solution.has_features else target)
            if suite is not None:
                mark = replace(
                    mark, suite=(yield from limit.run(check_steps(parser, suite, executor=InlineExecutor())))
                )
            found = yield from limit.run(distinguish_steps(reference, parser, top=_WITNESSES, sentences=suite or ()))
    except InputError as error:
        return replace(mark, errors=error.problems)
    compared = _with_differences(mark, found)
    if compared.searched_to is not None and compared.searched_to < 1 and not (found.only_old or found.only_new):
        message = "the features make too many categories to compare even one word, so it was cut off"
        return replace(mark, errors=(Problem(mark.file, 1, message, kind=CUT_OFF),))
    mark = compared
    try:
        with as_input_error(mark.file, "looking for ambiguity", seconds):
            mark = yield from limit.run(_with_ambiguity(mark, parser, reference))
        with as_input_error(mark.file, "looking for a hint", seconds):
            if found.only_old or found.only_new:
                mark = replace(mark, hint=(yield from hint_steps(reference, target, attempt.text, found, limit)))
    except InputError as error:  # the comparison still stands
        return replace(mark, warnings=(*(replace(p, severity="warning") for p in error.problems), *mark.warnings))
    return mark


def _warnings(grammar: Grammar) -> tuple[Problem, ...]:
    """Leave out matters of tidiness, and what follows from a wrong start symbol or a misspelt name."""
    problems = lint(grammar)
    has_cause = any(problem.kind in ("start", "undefined") for problem in problems)
    left_out = ("weights", "repeated", *(("unreachable", "unproductive") if has_cause else ()))
    return tuple(problem for problem in problems if problem.kind not in left_out)


def _with_differences(mark: Mark, found: Distinction) -> Mark:
    accepted, rejected = (tuple(each.tokens for each in side) for side in (found.only_new, found.only_old))
    message = "it deals otherwise than the solution with case, punctuation or skip words, which were only sampled"
    caveats = [] if found.matched_alike else [Problem(mark.file, 1, message, "warning", "notation")]
    warnings = mark.warnings
    if not (accepted or rejected):  # then it cannot have been misread to its harm
        warnings = (*_too_long(mark, found), *(each for each in warnings if each.kind != DOUBT))
    return replace(
        mark,
        wrongly_accepted=accepted,
        wrongly_rejected=rejected,
        searched_to=found.searched_to,
        warnings=(*warnings, *caveats),
    )


def _too_long(mark: Mark, found: Distinction) -> list[Problem]:
    """Warn if the search ended at a difference that is too long for the parsers to confirm."""
    if found.searched_to is None or found.searched_to < MAX_LENGTH:
        return []
    message = f"it seems to be wrong on a sentence of {found.searched_to + 1:,} words, which is too long to parse"
    return [Problem(mark.file, 1, message, "warning", DOUBT)]


def _with_ambiguity(mark: Mark, parser: Parser, solution: Parser) -> Steps[Mark]:
    def is_shared(tokens: Tokens) -> bool:
        return solution.parse(tokens).count > 1

    is_copy = set(parser.grammar.rules) == set(solution.grammar.rules)
    ambiguity = yield from ambiguity_steps(parser, None if is_copy else is_shared)
    in_solution = ambiguity.tokens is not None and is_shared(ambiguity.tokens)
    return replace(mark, ambiguity=ambiguity, solution_is_ambiguous=in_solution)
