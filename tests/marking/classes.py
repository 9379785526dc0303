"""A solution, and ways to hand in grammars for it."""

from pathlib import Path

import workbench as wb

RULES = "S -> NP VP\nNP -> Det Nom | Name\nNom -> N | Adj Nom\nVP -> Vi | Vt NP\n"
WORDS = "Det -> 'the'\nN -> 'owl' | 'café'\nAdj -> 'grey'\nName -> 'Ada'\nVi -> 'hoots'\nVt -> 'sees'\n"
SOLUTION = RULES + WORDS
SWAPPED = SOLUTION.replace("Vt NP", "NP Vt")
AMBIGUOUS = SOLUTION + "Nom -> Adj N\n"
TINY = "S -> 'a' 'b'\n"


def hand_in(folder, files):
    for name, content in files.items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def marks_of(folder, files, solution=SOLUTION, suite=None, **options):
    grammar = wb.loads_grammar(solution)
    corpus = suite and wb.loads_corpus(suite, grammar)
    marking = wb.mark(grammar, hand_in(folder / "class", files), corpus, options=wb.MarkingOptions(**options))
    return {mark.name: mark for mark in marking.marks}
