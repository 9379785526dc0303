from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import open_corpus, open_grammar, resolve
from workbench.cli.output import check_writable, print_json, print_table, problems_as_json, run, say, warn
from workbench.corpus.options import CorpusOptions
from workbench.problems import counted, refusal


@options.with_corpus_flags
def mark(
    grammar: Annotated[str, typer.Argument(metavar="SOLUTION", help="Your own grammar, or a project.")],
    submissions: Annotated[
        list[str], typer.Argument(metavar="SUBMISSION...", help="The students' files, folders or zip archives.")
    ],
    suite: Annotated[str | None, typer.Option(metavar="CORPUS", help="Sentences to test each grammar on.")] = None,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FOLDER", help="Write a table here, and a page for each student."),
    ] = None,
    only: Annotated[
        str | None, typer.Option(metavar="PATTERN", help="In folders, take only files such as ex2*.")
    ] = None,
    seconds: Annotated[float, typer.Option(min=0.01, help="Cut a submission off after this much processor time.")] = 10,
    reading: CorpusOptions = options.AUTOMATIC,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Compare each student's grammar with a solution: wrong sentences, ambiguity, and the edit that would repair it."""
    from workbench.marking import table

    record = resolve(grammar, suite, reading)
    if output is not None:
        _check_folder(output)
    solution = open_grammar(record)
    corpus = open_corpus(record, solution) if record.corpora else None
    # What a project says of notation and encoding is about the solution alone.
    notation = grammar.notation if isinstance(grammar, options.GrammarWith) else None
    chosen = wb.MarkingOptions(only=only, encoding=encoding, notation=notation, seconds=seconds)
    marking = run(wb.mark_steps(solution, submissions, corpus, options=chosen))
    warn(marking.warnings)
    if passed := marking.passed_over:
        say(f"note: {table.passed_over(passed)}")
    if json:
        groups = [[each.file for each in group] for group in marking.groups]
        print_json({"submissions": list(map(_as_json, marking.marks)), "groups": groups, "passed_over": passed})
    else:
        _print(marking)
    if output is not None:
        run(wb.write_marks_steps(marking, output))
        say(f"Wrote the table and {counted(len(marking.marks), 'page')} of feedback to {output}")


def _check_folder(output: str) -> None:
    check_writable(output, folder=True)
    if Path(output).exists() and not Path(output).is_dir():
        raise refusal(output, "this is a file. The marks need a folder")


def _print(marking: wb.Marking) -> None:
    from workbench.marking import table

    def ambiguous(mark: wb.Mark) -> str:
        return "yes" if mark.is_needlessly_ambiguous else "as the solution" * mark.solution_is_ambiguous

    columns = {"result": table.result, "suite": table.suite, "ambiguous": ambiguous, "group": table.group}
    columns = {title: cell for title, cell in columns.items() if any(map(cell, marking.marks))}
    rows = ([each.name, *(cell(each) for cell in columns.values())] for each in marking.marks)
    print_table(["student", *columns], rows, "<" * (len(columns) + 1))
    for each in marking.marks:
        if findings := table.findings(each, with_trees=True):
            print(f"\n{each.name}", *(f"  {title}: {text}" for title, text in findings), sep="\n")
    print()
    for number, group in enumerate(marking.groups, 1):
        print(f"Group {number} made the same mistake: {', '.join(each.name for each in group)}")
    print(marking)


def _as_json(mark: wb.Mark) -> dict[str, object]:
    searched = mark.ambiguity.searched_to if mark.ambiguity else -1
    return {
        "file": mark.file,
        "name": mark.name,
        "error": "\n".join(map(str, mark.errors)) or None,
        "cut_off": mark.is_cut_off,
        "wrongly_accepted": mark.wrongly_accepted,
        "wrongly_rejected": mark.wrongly_rejected,
        "searched_to": mark.searched_to,
        "suite": _suite_as_json(mark),
        "ambiguous": _ambiguity_as_json(mark),
        "unambiguous_to": searched if searched >= 0 else None,
        "hint": mark.hint and _hint_as_json(mark.hint),
        "group": mark.group,
        "warnings": problems_as_json(mark.warnings),
    }


def _suite_as_json(mark: wb.Mark) -> dict[str, object] | None:
    if mark.suite is None or mark.suite_score is None:
        return None
    passed, total = mark.suite_score
    return {"passed": passed, "total": total, "failed_lines": [each.sentence.line for each in mark.suite.surprises]}


def _ambiguity_as_json(mark: wb.Mark) -> dict[str, object] | None:
    if (found := mark.ambiguity) is None or found.tokens is None:
        return None
    return {"tokens": found.tokens, "trees": list(map(str, found.trees)), "in_solution": mark.solution_is_ambiguous}


def _hint_as_json(hint: wb.Hint) -> dict[str, object]:
    return {
        "text": "\n".join(hint.for_teacher()),
        "for_student": "\n".join(hint.for_student()),
        "changes": [change._asdict() for change in hint.changes],
        "start": hint.start,
        "size": hint.size,
        "complete": hint.is_complete,
        "smallest": hint.is_smallest,
        "searched_to": hint.after.searched_to,
        "mends": hint.mends,
    }
