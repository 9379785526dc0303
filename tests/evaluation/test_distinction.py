"""The sentences that tell two grammars apart, against enumeration."""

import itertools
import random
import shutil
import subprocess

import pytest

import workbench as wb
from tests.cli.conftest import run  # noqa: F401
from tests.notations.home_assistant.homes import grammar_of, language
from tests.notations.home_assistant.upstream import small_checkout

SENTENCES = [each for size in range(7) for each in itertools.product("ab", repeat=size)]


def random_side(chance, below):
    def part():
        symbol = chance.choice(["'a'", "'b'", *below])
        other = chance.choice(["'a'", "'b' 'a'", *below])
        return chance.choice(
            [symbol, symbol, symbol, f"{symbol}?", f"({symbol} | {other})", f"'a'{chance.choice('*+')}"]
        )

    return " ".join(part() for _ in range(chance.randint(1, 3)))


def random_pair(seed, is_recursive):
    chance = random.Random(seed)
    below = {"S": "AB", "A": "SAB" if is_recursive else "B", "B": "A" if is_recursive else ""}
    rules = [(name, random_side(chance, below[name])) for name in "SSAAB"] + [("B", "'b'")]
    at = chance.randrange(len(rules) - 1)
    name, side = rules[at]
    changed = chance.choice([random_side(chance, below[name]), f"{side} 'b'?", f"({side} | 'b' 'b')"])
    other = [*rules[:at], (name, changed), *rules[at + chance.randrange(2) :]]
    return [wb.Parser(wb.loads_grammar("\n".join(f"{a} -> {b}" for a, b in each))) for each in (rules, other)]


@pytest.mark.parametrize("is_recursive", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_the_first_sentence_is_a_shortest_and_none_is_false(seed, is_recursive):
    parsers = random_pair(seed, is_recursive)
    found = wb.distinguish(*parsers)
    assert found.searched_to is None or (is_recursive and found.searched_to >= 9)
    for witnesses, has, lacks in (found.only_old, *parsers), (found.only_new, *parsers[::-1]):
        shortest = next((each for each in SENTENCES if has.parse(each).parsed and not lacks.parse(each).parsed), None)
        assert shortest is None or len(witnesses[0].tokens) == len(shortest)
        assert all(has.parse(tokens).parsed and not lacks.parse(tokens).parsed for tokens, _ in witnesses)
        assert [len(each.tokens) for each in witnesses] == sorted(len(each.tokens) for each in witnesses)


def test_one_language_in_two_forms_has_no_difference():
    left, right = wb.loads_grammar("S -> S 'a' 'b' | 'a' 'b'"), wb.loads_grammar("S -> 'a' T\nT -> 'b' | 'b' S")
    found = wb.distinguish(left, right)
    assert (found.only_old, found.only_new, found.searched_to >= 9) == ((), (), True)


def test_features_tell_grammars_apart():
    rules = "S -> N{0} V{0}\nN[NUM=sg] -> 'owl'\nN[NUM=pl] -> 'owls'\nV[NUM=sg] -> 'hoots'"
    found = wb.distinguish(*(wb.loads_grammar(rules.format(each)) for each in ("[NUM=?n]", "")))
    assert (found.only_old, [each.tokens for each in found.only_new]) == ((), [("owls", "hoots")])


def test_templates_differ_in_ranges_skip_words_and_values():
    def version(most, skipped, out):
        lists = {"n": {"range": {"from": 1, "to": most}}, "x": {"values": [{"in": "low", "out": out}]}}
        return grammar_of(language("light[s] to {n}", "be {x}", lists=lists, skip_words=skipped))

    found = wb.distinguish(version(9, ["please"], 1), version(12, [], 2))
    assert (found.only_new[0].tokens[-1], found.only_new[0].rule.lhs) == ("12", "{n}")
    assert ("please" in found.only_old[0].tokens, "differ in skip words" in found.method) == (True, True)
    assert [(old.slots(), new.slots()) for old, new in found.reinterpreted] == [({"x": 1}, {"x": 2})]


@pytest.mark.parametrize(
    ("ranges", "lost"),
    [
        ([{"step": 10}], "1"),
        ([{"words": False}], "zero"),
        ([{"digits": False}], "0"),
        ([{"to": 4999}, {"from": 5001}], "5000"),
        ([{"to": 4999}, {"from": 5000}], None),
    ],
)
def test_ranges_differ_between_their_ends(ranges, lost):
    def version(*changes):
        lists = {f"n{at}": {"range": {"from": 0, "to": 10_000} | each} for at, each in enumerate(changes)}
        return grammar_of(language(*(f"set {{{name}:n}}" for name in lists), lists=lists))

    found = wb.distinguish(version({}), version(*ranges))
    assert (found.only_old[0].tokens[1] if found.only_old else None, found.searched_to) == (lost, None)


def test_a_skip_word_is_more_than_an_optional_first_word():
    found = wb.distinguish(
        grammar_of(language("go home", skip_words=["please"])), grammar_of(language("[please] go home"))
    )
    assert (("go", "home", "please") in [each.tokens for each in found.only_old], found.matched_alike) == (True, False)


def test_compare_needs_no_corpus_and_names_the_rule(run):  # noqa: F811
    result = run("compare", "g.cfg", "new.cfg", "--json", new_cfg="S -> N V\nN -> 'tea'\nV -> 'cools' | 'brews'").json
    assert (result["only_old"], result["only_new"]) == ([["tea", "steams"]], [["tea", "brews"]])
    assert (result["only_new_rules"][0]["line"], result["searched_to"]) == (3, None)


needs_git = pytest.mark.skipif(not shutil.which("git"), reason="needs git")


def git_in(root, *arguments):
    who = "-c", "user.name=test", "-c", "user.email=test@example.org"
    return subprocess.run(["git", *who, *arguments], cwd=root, check=True, capture_output=True).stdout


@needs_git
def test_a_review_follows_a_rename_and_an_import_that_is_gone_also_in_a_hook(run, tmp_path, monkeypatch):  # noqa: F811
    (root := tmp_path / "r/g").joinpath("lib").mkdir(parents=True)
    (root / "lib/x.gram").write_text("#JSGF V1.0;\ngrammar lib.x;\npublic <y> = away;\n")
    (root / "a.gram").write_text("#JSGF V1.0;\ngrammar a;\nimport <lib.x.*>;\npublic <s> = go <y>;\n")
    for command in "init", "add .", "commit -m First", "mv g/a.gram g/b.gram":
        git_in(root.parent, *command.split())
    (root / "b.gram").write_text("#JSGF V1.0;\ngrammar a;\npublic <s> = go home;\n")
    monkeypatch.setenv("GIT_DIR", str(root.parent / ".git"))
    found = run("review", "r/g/b.gram", "--json").json
    assert (found["only_old"], found["only_new"]) == ([["go", "away"]], [["go", "home"]])


@needs_git
def test_a_review_is_against_a_revision_and_touches_nothing(run, tmp_path):  # noqa: F811
    def git(*arguments):
        return git_in(root, *arguments)

    root = small_checkout(tmp_path / "my repo")
    assert "no git repository" in run("review", "my repo/sentences/en").err
    git("init")
    git("add", ".")
    git("commit", "-m", "First")
    assert "no revision --all" in run("review", "my repo/sentences/en", "--base=--all").err
    file = root / "sentences/en/HassAdd/item_only.yaml"
    file.write_text(file.read_text().replace('"add {', '"`@all` {'))
    tests = root / "tests/en/HassTurnOn/name_only.yaml"
    tests.write_text(tests.read_text().replace("entities:\n", "entities:\n  - {name: Robby, domain: light}\n"))
    before = git("status", "--porcelain")
    gained, rest = run("review", "my repo/sentences/en").out.split("### No longer accepted")
    assert "`` `@all` something to the list ``" in gained
    assert ("Robby" in gained, "`sentences/en/HassAdd/item_only.yaml:" in gained) == (False, True)
    assert ("`add tea to the list`" in rest, "no test has this template" in rest) == (True, True)
    assert git("status", "--porcelain") == before
