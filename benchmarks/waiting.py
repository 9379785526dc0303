"""How long a person waits: after an edit, for a first list, and for whole commands. Each stands beside its baseline.

Times are wall-clock, and CPU times follow in brackets, since those say more on a busy machine. scale.py has the
window's figures.
"""

import contextlib
import gc
import itertools
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from common import arguments, print_header, print_row

import workbench as wb
from workbench import shipped
from workbench.cli.check import describe
from workbench.project.analysis import Inputs, analyse

HERE = Path(__file__).resolve().parents[1]
# A small list first, so that loading the kernels is not timed.
FIRST_LIST = """
import sys, time, workbench as wb
grammar, corpus = wb.load_grammar(sys.argv[1]), wb.load_corpus(sys.argv[2], tokenized=True)
wb.suggest(wb.check(grammar, wb.Corpus(corpus.sentences[:50])))
grammar = wb.load_grammar(sys.argv[1])
start = time.perf_counter(), time.process_time()
wb.suggest(wb.check(grammar, corpus))[:20]
print(time.perf_counter() - start[0], time.process_time() - start[1])
"""
NLTK_RUN = """
import sys, nltk
parser = nltk.ChartParser(nltk.CFG.fromstring(open(sys.argv[1], encoding="utf-8").read()))
for line in open(sys.argv[2], encoding="utf-8"):
    try:
        print(len(list(parser.parse(line.split()))))
    except ValueError as unknown_word:
        print(unknown_word)
"""


def clocks():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return np.array([time.perf_counter(), time.process_time() + children.ru_utime + children.ru_stime])


def timed(function, *given, **options):
    start = clocks()
    return function(*given, **options), clocks() - start


def python(checkout, *words, **environment):
    environment = os.environ | {"PYTHONPATH": str(checkout)} | environment
    line = [sys.executable, "-P", *map(str, words)]
    return subprocess.run(line, env=environment, capture_output=True, check=True).stdout


def whole_run(checkout, *words, **environment):
    return timed(python, checkout, *words, **environment)[1]


def show(work, ours, baseline, theirs):
    seconds = ("{:.2f} s ({:.2f})".format(*each) for each in (ours, theirs))
    print_row(work, next(seconds), baseline, next(seconds), "{:.3g} ({:.3g})".format(*(ours / theirs)))


def listed(project, previous=None):
    analysis = wb.finish(analyse(Inputs.of(project), previous))
    return analysis, analysis.ranking[:20]


def next_list(cases):
    """Accept the first entry three times over, as the window would."""
    firsts, nexts = [], []
    for case in [cases[0], *cases]:
        project = wb.Project(case / "grammar.cfg", case / "corpus.txt", options=wb.CorpusOptions(tokenized=True))
        (analysis, entries), first = timed(listed, project)
        for _ in range(3):
            project.accept(entries[0])
            (analysis, entries), again = timed(listed, project, analysis)
            firsts.append(first)
            nexts.append(again)
    show("the next list after an accept", np.mean(nexts[3:], axis=0), "the first list", np.mean(firsts[3:], axis=0))


def first_list(case):
    runs = [python(HERE, "-c", FIRST_LIST, case / "grammar.cfg", case / "corpus.txt").split() for _ in range(3)]
    print_row(
        f"the first list on {case.name}",
        "{:.2f} s ({:.2f})".format(*np.median(np.array(runs, float), axis=0)),
        "",
        "",
        "",
    )


def commandtalk(large, scratch):
    """Start-up is a run on one sentence. NLTK fills a chart for each different sentence once, and that is scaled."""
    import nltk

    path, one, many = large / "commandtalk.cfg", scratch / "one.txt", scratch / "many.txt"
    sentences = wb.load_corpus(large / "commandtalk_sentences.txt", tokenized=True).sentences
    for file, count in (one, 1), (many, 2000):
        file.write_text("".join(f"{each}\n" for each in itertools.islice(itertools.cycle(sentences), count)), "utf-8")
    runs = [
        [whole_run(HERE, "-m", "workbench", "check", path, each, "--tokenized", "--json") for each in (one, many)]
        for _ in range(7)
    ]
    start_up, whole = np.median(runs, axis=0)
    parser = nltk.LeftCornerChartParser(nltk.CFG.fromstring(path.read_text("latin-1")), max_time=None)

    def fill_charts():
        for sentence in sentences:
            with contextlib.suppress(ValueError):  # an unknown word
                parser.chart_parse(sentence.tokens)

    theirs, work = timed(fill_charts)[1], "`check --json` on 2,000 CommandTalk sentences, start-up apart"
    show(work, whole - start_up, "NLTK's charts", theirs * 2000 / len(sentences))
    once = np.median([each_once(path, sentences) for _ in range(5)], axis=0)
    show(f"the same work on the {len(sentences)} sentences, each once", once, "NLTK's charts", theirs)


def each_once(path, sentences):
    """Time parsing and JSON inside this process, since whole runs vary by more than this takes."""
    parser = wb.Parser(wb.load_grammar(path))

    def as_json(some):
        return json.dumps([describe(parse) for parse in wb.check(parser, wb.Corpus(some))])

    as_json(sentences[:1])
    gc.collect()  # the garbage of loading belongs to start-up
    return timed(as_json, sentences)[1]


def participles(scratch):
    """Both sides have their bytecode, as after an installation: a first run, which is not counted, writes it."""
    files = shipped.GRAMMARS / "participles.cfg", shipped.CORPORA / "participles.txt"
    bytecode = {"PYTHONPYCACHEPREFIX": str(scratch / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    runs = [
        [whole_run(HERE, *words, *files, **bytecode) for words in (("-m", "workbench", "check"), ("-c", NLTK_RUN))]
        for _ in range(22)
    ]
    ours, theirs = np.median(runs[1:], axis=0)
    show("a whole `check` of the participles example", ours, "NLTK's whole run", theirs)


def very_first(scratch):
    words = "-m", "workbench", "suggest", shipped.DEMO_GRAMMAR, shipped.DEMO_CORPUS
    cold, warm = (whole_run(HERE, *words, NUMBA_CACHE_DIR=str(scratch / "kernels")) for _ in range(2))
    show("the very first `suggest`, while kernels compile", cold, "the second", warm)


def main():
    given = arguments(
        __doc__,
        cases={"type": Path, "help": "a folder of cases, each with grammar.cfg and corpus.txt"},
        young={"type": Path, "help": "one such case with a young grammar"},
        only={"nargs": "+", "choices": ["next", "first", "commandtalk", "participles", "cold"]},
    )
    print_header("work", "time", "baseline", "its time", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for name, (measure, *needs) in {
            "next": (next_list, given.cases and sorted(each.parent for each in given.cases.glob("*/corpus.txt"))),
            "first": (first_list, given.young),
            "commandtalk": (commandtalk, given.data / "large", Path(folder)),
            "participles": (participles, Path(folder)),
            "cold": (very_first, Path(folder)),
        }.items():
            if all(needs) and name in (given.only or [name]):
                measure(*needs)


if __name__ == "__main__":
    main()
