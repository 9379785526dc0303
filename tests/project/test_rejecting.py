"""A hypothesis is known by its edits."""

import shutil

import pytest

import workbench as wb
from tests.support import DATA, SIBLINGS, SIBLINGS_CORPUS, rule
from workbench.project.merging import merge_records
from workbench.project.record import dumps_record, loads_record
from workbench.project.recovery import Snapshot


@pytest.fixture
def case(tmp_path):
    """A project, its coverage, and two hypotheses with one first rule, the better one first."""
    (tmp_path / "g.cfg").write_text(SIBLINGS)
    (tmp_path / "c.txt").write_text(SIBLINGS_CORPUS)
    coverage = wb.check(wb.load_grammar(tmp_path / "g.cfg"), wb.load_corpus(tmp_path / "c.txt"))
    ranking = wb.suggest(coverage)
    variant = next(each for each in ranking[1:] if each.rule == ranking[0].rule)
    return wb.Project(tmp_path / "g.cfg", tmp_path / "c.txt"), coverage, ranking[0], variant


def test_rejecting_a_variant_leaves_its_entry_also_after_saving(case, tmp_path):
    project, coverage, entry, variant = case
    project.reject(variant)
    project.save_project(tmp_path / "p.workbench")
    for rejected in [variant], project.rejected, wb.Project.open(tmp_path / "p.workbench").rejected:
        ranking = wb.suggest(coverage, rejected=rejected)
        assert (ranking[0].edits, ranking.position(variant)) == (entry.edits, None)
    assert project.rejected == {variant.rule}


def test_a_bare_rule_rejects_all_that_begin_with_it(case):
    _, coverage, entry, _ = case
    assert entry.rule not in [each.rule for each in wb.suggest(coverage, rejected=[entry.rule])]


def test_rejections_with_one_first_rule_are_merged_and_taken_back_apart(case):
    project, coverage, entry, variant = case
    records = [project.workspace.record]
    for hypothesis in entry, variant:
        project.undo()
        project.reject(hypothesis)
        records.append(project.workspace.record)
    assert len(merge_records(*records).review.decisions) == 2
    project.reject(entry)
    project.take_back(entry)
    ranking = wb.suggest(coverage, rejected=project.rejected)
    assert (ranking.position(entry), ranking.position(variant)) == (0, None)


def test_the_samples_of_version_3_are_read_whole(tmp_path):
    sample = DATA / "project-3.workbench"
    record = loads_record(sample.read_bytes(), sample)
    edits = {wb.Edit(rule("On -> 'up' N"), rule("On -> 'up' N?")), wb.Edit.remove(rule("Off -> N"))}
    assert record.review.rejected.keys == {frozenset(edits), rule("V -> 'pot'")}
    assert record.review.annotations.brackets == {"turn up the pan": (("", 1, 3), ("NP", 2, 4))}
    assert dumps_record(record, sample) == sample.read_bytes()
    project = Snapshot.read(shutil.copy(DATA / "recovery-3.json", tmp_path / "r.json")).restore()
    assert project.rejected.keys == {frozenset([wb.Edit.add(rule("S -> 'b'"))])}


def test_merging_keeps_slots_pasted_lines_and_rejections_of_one_new_rule(case):
    project, new = case[0], rule("S -> A B")
    project.reject(wb.Edit(rule("S -> A"), new), wb.Edit(rule("S -> B"), new))
    project.add_sentence(["go", "far"], "Go", {"how": "far"})
    project.add_sentences([["one"], ["two"]])
    project.bracket(["a", "b"], 0, 1, "A")
    base = project.workspace.record
    project.mark(["three"], "ignored")
    merged = merge_records(base, base, project.workspace.record).review
    assert merged == project.workspace.record.review
    assert (len(merged.decisions), len(merged.annotations.added), len(merged.annotations.slots)) == (2, 3, 1)
