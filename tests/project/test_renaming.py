"""Renaming a category changes its name and nothing else, in every notation."""

import random
import re
import shutil

import pytest

import workbench as wb
from tests.feature_oracle import nltk_parser, nltk_trees, random_grammar, sentences
from tests.notations import speech
from tests.notations.assistants.programs import MODEL, write
from tests.notations.dialects import CASES
from tests.notations.home_assistant.homes import ALONE, language
from tests.support import rule
from workbench import shipped
from workbench.files.text import TextFile
from workbench.notations.renaming import category_at, renaming_steps
from workbench.notations.text import GrammarText


def renamed(text, old, new, source="g"):
    return wb.finish(renaming_steps(GrammarText.of([TextFile(text, source)]), old, new)).text.files[0].text


def opened(tmp_path, files, first=""):
    return wb.Project(write(tmp_path, files) / first, notation=ALONE if first.endswith(".yaml") else None)


def texts(project):
    return {path.name: text for path, text in project.texts.items()}


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (
            "%start N\n# N\nN -> 'N' N? NN  # N\n  | \"N\" \\\n (N | N-x)+ [0.5]\nNN -> N\n",
            "%start Z\n# N\nZ -> 'N' Z? NN  # N\n  | \"N\" \\\n (Z | N-x)+ [0.5]\nNN -> Z\n",
        ),
        (
            "%start N[N=N]\n#% template N[A=N[]]\nN[N=?N, S=<N(x)>, O='N[', \\\n A=N[]]/N -> V/N (1)N[B=N[]] V/?N\n",
            "%start Z[N=N]\n#% template Z[A=Z[]]\nZ[N=?N, S=<N(x)>, O='N[', \\\n A=Z[]]/Z -> V/Z (1)Z[B=Z[]] V/?N\n",
        ),
        ("S -> N' N\u200b N\nN' -> '😀' N\nN -> 'e\u0301'", "S -> N' Z\u200b Z\nN' -> '😀' Z\nZ -> 'e\u0301'"),
        ("// N\nS -> N[A=a] V/N\nV/N -> v\nN[A=a] -> owl", "// N\nS -> Z[A=a] V/Z\nV/Z -> v\nZ[A=a] -> owl"),
        ("q(S -> N N | S) = 1\nq(N -> a | N) = 1\n", "q(S -> Z Z | S) = 1\nq(Z -> a | Z) = 1\n"),
        ("N = \"N\"\ng = f(\"S -> N 'N'\\nN -> 'a'\")\n", "N = \"N\"\ng = f(\"S -> Z 'N'\\nZ -> 'a'\")\n"),
        (
            speech.abnf("$a = $N {out = rules.N + 'N'} N; // $N\n$N = N;"),
            speech.abnf("$a = $Z {out = rules.Z + 'N'} N; // $N\n$Z = N;"),
        ),
    ],
)
def test_only_names_change(before, after):
    assert renamed(before, "N", "Z", "g.py" if " = f(" in before else "g").replace("\u200b", "") == after.replace(
        "\u200b", ""
    )


@pytest.mark.parametrize("case", sorted(CASES))
def test_every_dialect_means_the_same_under_a_new_name(case):
    text, meaning = CASES[case]
    expected = wb.loads_grammar(meaning)
    old, new = random.Random(case).choice(expected.categories), "z" if "dcg" in case else "Z"
    grammar = wb.loads_grammar(renamed(text, old, new))

    def spelt(rules, names):
        return sorted(" ".join(names.get(each, str(each)) for each in [r.lhs, *r.symbols()]) for r in rules)

    assert spelt(grammar.rules, {}) == spelt(expected.rules, {old: new})


def test_nltk_finds_the_same_trees_after_a_slashed_category_is_renamed():
    for seed in range(1, 12, 2):
        text = random_grammar(random.Random(seed), empty=True)
        old, new = nltk_parser(text), nltk_parser(after := renamed(text, "B", "Zed"))
        assert "B" not in after
        for tokens in sentences("uv", 2):
            assert sorted(tree.replace("(B", "(Zed") for tree in nltk_trees(old, tokens)) == nltk_trees(new, tokens)


@pytest.mark.parametrize("syntax", speech.SYNTAXES)
def test_a_speech_grammar_keeps_its_language(syntax):
    for seed, old in enumerate(speech.NAMES):
        rules = speech.random_rules(random.Random(seed), counts=syntax != "jsgf")
        after = renamed(speech.spelt(rules, syntax), old, "zed")
        assert re.findall(rf"\b{old}\b.", after.replace("one-of", "")) == [f"{old}!"]  # its comment
        assert speech.language(wb.loads_grammar(after)) == speech.expected_language(rules)


def test_imports_follow_and_a_namesake_stays(tmp_path):
    files = {
        "a.gram": "#JSGF V1.0;\ngrammar a;\nimport <b.go>;\npublic <s> = <go> <b.go> <c.go>;",
        "b.gram": "#JSGF V1.0;\ngrammar b;\npublic <go> = go;",
        "c.gram": "#JSGF V1.0;\ngrammar c;\npublic <go> = run;",
    }
    project = opened(tmp_path, files, "a.gram")
    assert [each.role for each in wb.mentions(project, "b.go")] == ["import", "use", "use", "definition"]
    assert wb.rename_category(project, "b.go", "walk") == 4
    assert texts(project) == files | {
        "a.gram": "#JSGF V1.0;\ngrammar a;\nimport <b.walk>;\npublic <s> = <walk> <b.walk> <c.go>;",
        "b.gram": "#JSGF V1.0;\ngrammar b;\npublic <walk> = go;",
    }
    project.undo()
    assert texts(project) == files


def test_templates_keep_their_matches_and_slots(tmp_path):
    home = shutil.copytree(shipped.GRAMMARS / "home_assistant", tmp_path / "home")

    def results():
        grammar = wb.load_grammar(home / "sentences/en")
        return [(p.count, p.winner, p.slots()) for p in wb.check(grammar, wb.load_corpus(home / "tests/en", grammar))]

    before, project = results(), wb.Project(home / "sentences/en")
    for old, new in ("<turn>", "flip"), ("{color}", "hue"), ("{brightness}", "level"):
        wb.rename_category(project, old, new)
    assert all(each in project.diff() for each in ("{hue:color}", '+  flip: "(turn|switch)"', "<flip> on"))
    project.save()
    assert results() == before
    for old, cause in ("{name}", "knows it by this name"), ("HassTurnOn", "files and folders"):
        with pytest.raises(wb.InputError, match=cause):
            wb.rename_category(project, old, "other")


def test_an_intent_of_ones_own_is_renamed(tmp_path):
    project = opened(tmp_path, {"own.yaml": language("Say Say")}, "own.yaml")
    wb.rename_category(project, "Say", "Tell")
    assert project.text == language("Say Say").replace("Say:", "Tell:")


def test_rhasspys_rules_keep_to_their_intents(tmp_path):
    ini = "[A]\n# <x>\nx =\n  x | y\n<x> <B.x>{x}\n[B]\nx = z\n<x> <A.x> $s\n"
    project = opened(tmp_path, {"sentences.ini": ini, "slots/s": "<A.x>\n"})
    wb.rename_category(project, "<A.x>", "w")
    wb.rename_category(project, "A", "C")
    after = "[C]\n# <x>\nw =\n  x | y\n<w> <B.x>{x}\n[B]\nx = z\n<x> <C.w> $s\n"
    assert texts(project) == {"sentences.ini": after, "s": "<C.w>\n"}
    assert (
        category_at(project.workspace.history.text, ["<B.x>", "<C.w>"], str(project.grammar_paths[0]), 8, 1) == "<B.x>"
    )
    with pytest.raises(wb.InputError, match="that of a file"):
        wb.rename_category(project, "$s", "t")


def test_alexas_intents_and_types_are_renamed(tmp_path):
    project = opened(tmp_path, {"m.json": MODEL}, "m.json")
    assert (wb.rename_category(project, "Bird", "Fowl"), wb.rename_category(project, "Feed", "Nourish")) == (2, 1)
    assert project.text == MODEL.replace('"Bird"', '"Fowl"').replace('"Feed"', '"Nourish"')
    assert len(wb.mentions(project, "{bird}")) == 2


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        ("S -> N V\nN -> 'a'", "N", "V", "has a category V already"),
        ("S -> N[F=V[]]\nN -> 'a'", "N", "V", "has a category V already"),
        ("S -> N\nN -> 'a'", "X", "Y", "has no category X"),
        ("S -> N\nN -> 'a'", "N", "N", "that name already"),
        ("S -> N\nN -> 'a", "N", "V", "never closed"),
        *(("S -> N\nN -> 'a'", "N", new, "cannot be a name") for new in ("", "A B", "A|B", "#", "'a'", "A\nB", "\0")),
        ("S -> N[+F]\nN -> 'a'", "N", "A/B", "cannot be a name"),
        ("S -> N hoots\nN -> owl | heron", "N", "hoots", "another grammar"),
        ("N -> owl | heron\nS -> N hoots", "S", "Top1", None),
        ("S -> aSb | A\nA -> cA | ε\n", "A", "Long", "another grammar"),
        ("s --> n, [a].\nn --> [b].", "n", "Noun", "lower case"),
        (speech.jsgf("public <a> = <b>;\n<b> = x;"), "b", "NULL", "cannot be a name"),
        ("S -> V/?x W[G=?x]\nV/N -> 'v'\nW[G=N] -> 'w'\nN -> 'n'", "N", "Z", "also a feature's value"),
    ],
)
def test_a_name_that_would_change_the_grammar_is_refused(text, old, new, cause):
    with pytest.raises(wb.InputError, match=cause):
        renamed(text, old, new)


def test_the_projects_own_work_follows_in_the_same_step(project):
    project.accept(rule("V -> 'brews'"))
    project.reject(rule("V -> 'tea'"))
    project.annotate(rule("V -> 'tea'"), "a noun")
    project.label(["cools"], "V")
    project.pick_tree(["tea", "cools"], wb.Parser(wb.loads_grammar(project.text)).parse("tea cools").best)
    project.bracket(["tea", "brews"], 1, 2, "V")
    before = project.text, project.workspace.record
    wb.rename_category(project, "V", "Verb")
    assert [each.hypothesis for each in project.decisions] == [rule("Verb -> 'brews'"), rule("Verb -> 'tea'")]
    assert (project.notes, project.labels) == ({rule("Verb -> 'tea'"): "a noun"}, {"cools": "Verb"})
    assert project.trees["tea cools"][-1].label == project.brackets["tea brews"][0].label == "Verb"
    project.undo()
    assert (project.text, project.workspace.record) == before


def test_replacing_takes_plain_text_in_every_file(tmp_path):
    files = {"a.cfg": "S -> N Nx 'n' 'a.b'\n", "b.cfg": "N -> 'axb'\nNx -> N\n"}
    project = opened(tmp_path, files)
    assert wb.replace_text(project, "a.b", r"\1") == 1
    assert wb.replace_text(project, "N", "Q", whole_words=True, match_case=False) == 4
    assert texts(project) == {"a.cfg": "S -> Q Nx 'Q' '\\1'\n", "b.cfg": "Q -> 'axb'\nNx -> Q\n"}
    project.undo()
    assert (wb.replace_text(project, "", "x"), texts(project)["b.cfg"]) == (0, files["b.cfg"])
