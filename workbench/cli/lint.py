import workbench as wb
from workbench.cli import options
from workbench.cli.inputs import resolve_grammar
from workbench.cli.output import print_json
from workbench.problems import counted


def lint(grammar: options.GrammarPath, json: options.Json = False, encoding: options.Encoding = None) -> None:
    """Find undefined, unreachable and unproductive categories, cycles, and a doubtful start symbol."""
    record = resolve_grammar(grammar, encoding)
    loaded = wb.load_grammar(record.grammar, encoding=record.encoding)
    problems = wb.lint(loaded)
    if json:
        print_json({"problems": [{"line": p.line, "kind": p.kind, "message": p.message} for p in problems]})
        return
    for problem in problems:
        print(problem)
    size = f"{counted(len(loaded.rules), 'rule')} and {counted(len(loaded.categories), 'category', 'categories')}"
    print(f"{counted(len(problems), 'warning')} in {size}")
