"""A student's page of feedback. It is made from their own grammar and from sentences, and never from the solution."""

from collections.abc import Sequence

from workbench.figures.web_page import Markup, page, table, tag
from workbench.grammar.trees import Tree
from workbench.marking.marks import Mark
from workbench.marking.table import problem_text, quoted, reach
from workbench.marking.trials import Tokens
from workbench.parsing.parser import Parse
from workbench.problems import counted

_MOST_SENTENCES, _MOST_POINTERS, _MOST_PROBLEMS, _MOST_FAILURES = 3, 3, 10, 5
_MOST_NODES = 120  # of a tree that is drawn


def html_feedback(mark: Mark) -> str:
    """A page for the student: wrong sentences, their own trees, and where to look. It loads nothing."""
    sections = {
        "What went wrong" if mark.errors else "Warnings": _problems(mark),
        "The test suite": _suite(mark),
        "Your grammar accepts these, but should not": _sentences(mark, mark.wrongly_accepted),
        "Your grammar rejects these, but should accept them": _sentences(mark, mark.wrongly_rejected),
        "Ambiguity": _ambiguity(mark),
        "Hint": _hint(mark),
    }
    parts = (tag("section", tag("h2", title), *parts) for title, parts in sections.items() if parts)
    return page(f"Feedback for {mark.name}", [tag('p class="headline"', _headline(mark)), *parts])


def _headline(mark: Mark) -> str:
    if mark.errors:
        return "Your grammar could not be marked." if mark.grammar else "Your submission could not be read."
    if not mark.is_equal:
        return "Your grammar does not yet describe the language."
    if mark.searched_to is None:
        return "Your grammar accepts exactly the right sentences."
    return f"Your grammar is right on all sentences of {reach(mark.searched_to)}."


def _list(lines: Sequence[str]) -> list[Markup]:
    return [tag("ul", *(tag('li dir="auto"', line) for line in lines))] if lines else []


def _problems(mark: Mark) -> list[Markup]:
    return _list([problem_text(each, mark) for each in (mark.errors or mark.warnings)[:_MOST_PROBLEMS]])


def _suite(mark: Mark) -> list[Markup]:
    if mark.suite is None or mark.suite_score is None:
        return []
    passed, total = mark.suite_score
    score, failures = tag("p", f"Your grammar passes {passed:,} of {counted(total, 'test')}."), mark.suite.surprises
    rows = [(quoted(each.sentence.tokens), _why(each)) for each in failures[:_MOST_FAILURES]]
    rest = [tag("p", f"And {len(failures) - len(rows):,} more.")] if len(failures) > len(rows) else []
    return [score, table(("Sentence", "What fails"), rows), *rest] if rows else [score]


def _why(parse: Parse) -> str:
    """Unlike the parse's own remark, this names nothing of a gold tree, which has the solution's categories."""
    expected = parse.sentence.expected
    if parse.skipped:
        return f"it was skipped: {parse.skipped}"
    if not parse.parsed:
        return "it should be accepted" + (f". Your grammar lacks {quoted(parse.unknown[:1])}" if parse.unknown else "")
    if expected is not None and not expected:
        return "it should be rejected"
    if not parse.is_accepted:
        return "it is accepted, but not with the expected tree"
    return f"it should have {counted(expected or 0, 'tree')}, not {parse.count_text}"


def _sentences(mark: Mark, sentences: Sequence[Tokens]) -> list[Markup]:
    lines = [quoted(tokens) for tokens in sentences[:_MOST_SENTENCES]]
    if sentences and mark.is_shortest(sentences[0]):
        lines[0] += " (there is no shorter one)"
    return _list(lines)


def _ambiguity(mark: Mark) -> list[Markup]:
    if (found := mark.ambiguity) is None or (found.searched_to < 1 and found.tokens is None):
        return []
    if found.tokens is None:
        return [tag("p", f"No sentence of {reach(found.searched_to)} has more than one tree in your grammar.")]
    said = f"Your grammar gives {quoted(found.tokens)} more than one tree."
    said += " No shorter sentence has several." * found.is_shortest
    said += " That need not be a mistake." * mark.solution_is_ambiguous
    return [tag('p dir="auto"', said), tag('div class="pair"', *map(_figure, found.trees))]


def _figure(tree: Tree) -> Markup:
    # The API loads this module, and matplotlib would slow every command's start.
    from workbench.figures.export import inline_svg
    from workbench.figures.tree import tree_diagram

    if sum(1 for _ in tree.walk()) > _MOST_NODES:
        return tag("figure", tag("figcaption", "This tree is too large to draw."))
    return tag("figure", Markup(inline_svg(tree_diagram([tree]))))


def _hint(mark: Mark) -> list[Markup]:
    if (hint := mark.hint) is None:
        return []
    pointers = hint.for_student()
    if not hint.is_complete:
        said = f"This mends {quoted(hint.mends[0])}, but it is not all:"
    else:
        said = "One change is enough:" if hint.size == 1 else f"{hint.size:,} changes are enough:"
        said = said.replace(":", ". Begin here:") if pointers[_MOST_POINTERS:] else said
    return [tag("p", said), *_list(pointers[:_MOST_POINTERS])]
