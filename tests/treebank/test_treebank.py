from pathlib import Path

import nltk
import pytest

from tests.support import DATA, public_data
from workbench.files.text import TextFile
from workbench.problems import InputError
from workbench.treebank.reading import is_treebank, load_treebank, loads_treebank, read_treebank

TINY = DATA / "tiny.mrg"


def only_tree(text, **options):
    (tree,) = loads_treebank(text, **options)
    return tree


def test_trees_come_with_their_lines_and_without_annotations():
    entries = load_treebank(TINY).entries
    assert [(entry.source, entry.line) for entry in entries[:3]] == [(str(TINY), n) for n in (3, 8, 16)]
    assert str(entries[2].tree) == "(ROOT (S (VP (VB Pour) (NP (DT the) (NN tea))) (. !)))"


@pytest.mark.parametrize(
    ("label", "bare"),
    [
        ("NP-SBJ-1", "NP"),
        ("NP=2", "NP"),
        ("PP-LOC=1", "PP"),
        ("ADVP|PRT", "ADVP"),
        ("-LRB-", "-LRB-"),
        ("PRP$", "PRP$"),
        ("noun-phrase", "noun-phrase"),
        ("--", "--"),
    ],
)
def test_function_tags_go_unless_raw(label, bare):
    assert only_tree(f"({label} x)").label == bare
    assert only_tree(f"({label} x)", raw=True).label == label


def test_spans_do_not_count_empty_elements():
    tree = only_tree("(S (NP (-NONE- *)) go (PP to (NP bed)))")
    assert [(node.label, node.start, node.end) for node in tree.subtrees()] == [
        ("S", 0, 3),
        ("PP", 1, 3),
        ("NP", 2, 3),
    ]


def test_raw_trees_are_those_of_nltk():
    path = public_data("data/treebank/dev.ptb")
    expected = [nltk.Tree.fromstring(text) for text in path.read_text("utf-8").split("\n\n") if text.strip()]
    assert [nltk.Tree.fromstring(str(tree)) for tree in load_treebank(path, raw=True)] == expected


def test_printed_trees_read_back():
    trees = list(load_treebank(TINY))
    assert list(loads_treebank("\n".join(map(str, trees)))) == trees


def test_a_very_deep_tree():
    assert only_tree("(X a " * 5000 + ")" * 5000).end == 5000


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "trees.txt"
    path.write_bytes(TINY.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert is_treebank(path)
    assert list(load_treebank(path)) == list(load_treebank(TINY))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("(S a)\n(S (NP b)\n(S c)\n", 2, "never closed"),
        ("( (S a))\n( (S b)\n( (S c))\n", 2, "lacks a ')'"),
        ("(S a)\n\n(S b))\n", 3, "closes nothing"),
        ("(S a)\nTea cools.\n", 2, "'Tea' is outside any tree"),
        ("# nothing\n", 1, "no trees"),
    ],
)
def test_mistakes_have_a_line_and_a_cause(text, line, cause):
    with pytest.raises(InputError) as error:
        loads_treebank(text, source="a.mrg")
    assert str(error.value).startswith(f"a.mrg:{line}:")
    assert cause in str(error.value)


def test_failed_parses_are_skipped_with_a_warning():
    treebank = loads_treebank("(S a)\n(())\n()\n(S b)")
    assert [sentence.line for sentence in treebank.corpus()] == [1, 4]
    assert [(w.line, w.message) for w in treebank.warnings] == [(2, "skipped 2 trees without words")]


def test_a_folder_is_read_in_order_without_its_other_files(tmp_path):
    files = {"01/b.mrg": "(S b)", "00/a.txt": "(S a)", "README": "Trees (mostly).", ".old/c.mrg": "(S c)"}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    treebank = load_treebank(tmp_path)
    assert [(Path(e.source).name, str(e.tree)) for e in treebank.entries] == [
        ("a.txt", "(S a)"),
        ("b.mrg", "(S b)"),
    ]
    assert [Path(warning.source).name for warning in treebank.warnings] == ["README"]


def test_each_broken_file_of_a_folder_is_named(tmp_path):
    for name in "a.mrg", "b.mrg":
        (tmp_path / name).write_text("(S a")
    with pytest.raises(InputError) as error:
        load_treebank(tmp_path)
    assert [Path(problem.source).name for problem in error.value.problems] == ["a.mrg", "b.mrg"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(S the (N tea))", True),
        ("(S (N tea)", True),
        ("(S the (N tea))\n(S the (N cup)\n", True),
        ("(a) Boil it.", False),
        ("(Loud applause)\nThank you.", False),
        ("Tea.", False),
    ],
)
def test_trees_are_told_from_prose(tmp_path, text, expected):
    (tmp_path / "a.txt").write_text(text)
    assert is_treebank(tmp_path / "a.txt") == expected


def test_a_leaf_of_two_words_may_have_its_own_brackets():
    text = "(S (NP (NN (field mice))) (VP (VB (run))))\n(S (NP (NN (New York))) (VP (VB (sleeps))))\n(S (NN (we)))\n"
    trees = [str(entry.tree) for entry in read_treebank([TextFile(text, "t")], "t").entries]
    for mixed in "(S (NP (DT the) (NN (field mice))) (VP (VB run)))", "(S (NP (N (the)) (N field)) (V (mice run)))":
        assert " ".join(read_treebank([TextFile(mixed, "t")], "t").entries[0].tree.leaves()) == "the field mice run"
    assert trees[:2] == ["(S (NP (NN field mice)) (VP (VB run)))", "(S (NP (NN New York)) (VP (VB sleeps)))"]
