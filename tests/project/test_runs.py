"""A suite's results by heading, and the history of runs."""

import json
import random
from dataclasses import replace
from datetime import timedelta

import pytest

import workbench as wb
from tests.support import DATA, coverage
from workbench.project import runs, sampling
from workbench.project.external_changes import record_revision
from workbench.project.record import dumps_record, loads_record
from workbench.project.recovery import Snapshot
from workbench.project.settings import opening_of

SAMPLE = DATA / "project-3.workbench"
KINDS = "gained", "lost", "more_ambiguous", "less_ambiguous", "bad_let_in", "bad_shut_out"


def results(project):
    return coverage(project.text, project.corpus_paths[0].read_text())


@pytest.mark.parametrize(
    ("text", "headings"),
    [
        ("# A suite\n\n# One\na\n*b\n\n## Two ##\n# about it\n\nc\n# a remark\nd", ["One", "One", "Two", "Two"]),
        ("# One\n1: a\n#*b\n# 2: c\n1: c\n% --- Two ---\n1: d", ["One", "One", "Two"]),
        ("#####\n# By someone\n# Some terms\n#####\n\n1: a\n\n# 1\n# 2\n# 3\n# 4\n1: b", ["", ""]),
        ("a\n# <b>One</b>\nb", ["", "<b>One</b>"]),
    ],
)
def test_a_short_comment_heads_the_sentences_under_it(text, headings):
    assert [each.heading for each in wb.loads_corpus(text, tokenized=True)] == headings


def test_sections_add_up_to_the_whole():
    found = coverage("S -> S S | 'a'", "# A\na\na a a\n*a a\n# B\nb\n*b\n?? a\n# A\n2: a a a a")
    first, second = wb.sections(found)
    assert (first.heading, first.tally, first.unexpected) == ("A", wb.Tally(3, 3, 1, 1, 2, 8), 2)
    assert (second.heading, second.tally, second.unexpected) == ("B", wb.Tally(1, 0, 1, 0, 0, 0), 1)
    assert wb.tally(found) == wb.Tally(4, 3, 2, 1, 2, 8)
    assert wb.tally(coverage("S -> S | 'a'", "a")).mean_text == "infinite"


def test_stored_runs_differ_as_their_grammars_do():
    chance, history = random.Random(1), wb.Runs()
    lines = ["*" * (chance.random() < 0.3) + " ".join(chance.choices("ab", k=chance.randint(1, 4))) for _ in range(30)]
    pool = ["S -> S S", "S -> 'b'", "S -> S 'b'", "S -> 'a' S", "S -> S", "S -> 'b' 'b'"]
    grammars = ["\n".join(["S -> 'a'", *chance.sample(pool, 2)]) for _ in range(6)]
    times = [history.add(coverage(each, "\n".join(lines))).time for each in grammars]
    record = replace(loads_record(SAMPLE.read_bytes(), SAMPLE), runs=tuple(history))
    stored = {run.time: run for run in loads_record(dumps_record(record, SAMPLE), SAMPLE).runs}
    assert tuple(stored.values()) == tuple(history)
    corpus, seen = wb.loads_corpus("\n".join(lines), tokenized=True), set()
    for old, new in (chance.sample(range(6), 2) for _ in range(8)):
        expected = wb.compare(wb.loads_grammar(grammars[old]), wb.loads_grammar(grammars[new]), corpus)
        found = wb.compare_runs(stored[times[old]], stored[times[new]], corpus)
        for kind in KINDS:
            ours, theirs = ([(a.sentence, a.count, b.count) for a, b in getattr(e, kind)] for e in (found, expected))
            assert ours == theirs
            seen |= {kind} if ours else set()
    assert seen == set(KINDS)


def test_runs_outlast_edits_of_the_corpus():
    history = wb.Runs()
    old = history.add(coverage("S -> 'a' | 'b'", "a\nb\nc\nd"))
    new = history.add(now := coverage("S -> 'a' | 'c' | 'e'", "e\nC\nc\nb\na"))
    found = wb.compare_runs(old, new, wb.loads_corpus("b\na"))
    assert (found.added, found.removed, [each.new.tokens for each in found.lost]) == (2, 1, [("b",)])
    assert wb.compare_runs(old, new, wb.loads_corpus("a")).unlisted == 1
    assert (history.add(now), len(history)) == (new, 2)


def test_only_a_name_makes_a_run_unsaved_work(project, tmp_path):
    run = project.runs.add(results(project), "Opened")
    project.save()
    assert not wb.Project.open(project.path).runs  # opening and saving leaves the file alone
    later = project.runs.add(coverage(project.text, "other words"), "Later")
    assert not project.is_modified
    project.save()
    assert list(wb.Project.open(project.path).runs) == [run, later]
    project.runs.name(run, "before verbs")
    Snapshot.of(project).write(tmp_path / "recovery.json")
    recovered = Snapshot.read(tmp_path / "recovery.json").restore()
    assert (project.is_modified, recovered.is_modified, recovered.runs[0].name) == (True, True, "before verbs")
    loose = wb.Project(project.grammar_path)
    loose.runs.add(results(project))
    assert (loose.is_modified, opening_of(loose).runs) == (False, ())


@pytest.mark.parametrize("my_name", ["", "mine"])
def test_two_copies_of_a_project_keep_the_runs_of_both(project, my_name):
    other = wb.Project.open(project.path)
    other.runs.name(other.runs.add(results(other)), "theirs")
    other.save()
    mine = replace(runs.run_of(coverage("S -> 'x'", "x")), time=other.runs[0].time + timedelta(seconds=1))
    project.runs.name(project.runs.add(mine), my_name)
    record_revision(project).resolve()
    assert [run.name for run in project.runs] == ["theirs", my_name]


def test_the_history_stays_small(monkeypatch):
    monkeypatch.setattr(sampling, "MOST_SENTENCES", 20)
    monkeypatch.setattr(runs, "MOST_RESULTS", 300)
    first, history = runs.run_of(coverage("S -> 'a'", "a\n" * 50)), wb.Runs()
    assert (len(first.outcomes), first.tally.covered, first.is_complete) == (20, 50, False)
    for number in range(60):
        run = history.add(replace(first, tally=wb.Tally(number), change=str(number)))
        history.name(run, "kept" * (number == 7))
    assert len(history) == runs.MOST_RUNS + 1
    assert {"0", "7", *map(str, range(51, 60))} < {run.change for run in history}
    for number in range(30):
        history.add(replace(first, outcomes=dict.fromkeys(first.outcomes, runs.Outcome(number, False))))
    record = replace(loads_record(SAMPLE.read_bytes(), SAMPLE), runs=tuple(history))
    assert sum(len(run["results"].split()) for run in json.loads(dumps_record(record, SAMPLE))["runs"]) <= 300


def test_the_sample_is_read_and_a_run_without_its_base_keeps_its_totals():
    old, new = loads_record(SAMPLE.read_bytes(), SAMPLE).runs
    (gained,) = wb.compare_runs(old, new, wb.loads_corpus("tea cools\npan cools")).gained
    assert (old.name, gained.new.tokens) == ("first", ("pan", "cools"))
    text = "".join(line for line in SAMPLE.read_text("utf-8").splitlines(True) if '"first"' not in line)
    (alone,) = loads_record(text.encode(), SAMPLE).runs
    assert (alone.tally, alone.is_complete) == (new.tally, False)


@pytest.mark.parametrize(
    ("old", "new"), [("2026-", "26-"), ('"good": 2', '"good": -2'), ('"bad": 1', '"bad": "1"'), (":1", ":1.2.3")]
)
def test_a_mistake_in_a_run_has_its_line(old, new):
    with pytest.raises(wb.InputError, match=r"workbench:21: error"):
        loads_record(SAMPLE.read_text("utf-8").replace(old, new).encode(), SAMPLE)


def test_an_ignored_sentence_is_not_counted_as_bad():
    sentences = [wb.Sentence(("a",), 1, False), wb.Sentence(("b",), 2, False, ignored=True)]
    found = wb.check(wb.loads_grammar("S -> 'a'"), wb.Corpus(sentences))
    assert found.should_fail == wb.tally(found).bad == 1
