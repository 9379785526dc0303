from pathlib import Path

import openpyxl
import pytest

import workbench as wb

GRAMMAR = "S -> Det N V\nDet -> 'the'\nN -> 'pot' | 'cup' | 'cools'\nV -> 'cools' | 'boils'\nAdj -> 'new'\n"
SENTENCES = [
    [("the", "DT"), ("pot", "NN"), ("boils", "VBZ")],
    [("a", "DT"), ("urn", "NN"), ("cools", "VBZ")],
    [("New", "NNP"), ("cup", "NN"), ("sings", "VBZ")],
]
PAIRS = [pair for sentence in SENTENCES for pair in sentence]
ROWS = "".join(f"{word},{tag}\n" for word, tag in PAIRS)
FILES = {
    "w_txt": "".join(" ".join(map("/".join, each)) + "\n" for each in SENTENCES),
    "w_conllu": "\n".join(
        "".join(f"{n}\t{word}\t_\t_\t{tag}\t_\t0\t_\t_\t_\n" for n, (word, tag) in enumerate(each, 1))
        for each in SENTENCES
    ),
    "w_ptb": "".join(f"(S {' '.join(f'({tag} {word})' for word, tag in each)})\n" for each in SENTENCES),
    "w_csv": "word,category\n" + ROWS,
    "bare_csv": ROWS,
    "spaced_csv": ROWS.replace(",", ", "),
    "reversed_csv": "".join(f"{tag},{word}\n" for word, tag in PAIRS),
    "w_tsv": "tag\tword\n" + "".join(f"{tag}\t{word}\n" for word, tag in PAIRS),
    "w_jsonl": "".join(f'{{"pos": "{tag}", "word": "{word}"}}\n' for word, tag in PAIRS),
}
GUESSED = {"DT": ("Det", ["a"]), "NN": ("N", ["urn"]), "VBZ": ("V", ["sings"]), "NNP": (None, [])}


def guessed(outcome):
    return {each["tag"]: (each["category"], each["words"]) for each in outcome.json["tags"]}


def added():
    return set(map(str, wb.load_grammar("out.cfg").rules)) - set(map(str, wb.loads_grammar(GRAMMAR).rules))


@pytest.mark.parametrize("name", FILES)
def test_the_mapping_is_guessed_from_any_format(run, name):
    outcome = run("import-words", "g.cfg", name.replace("_", "."), "--json", g_cfg=GRAMMAR, **{name: FILES[name]})
    assert (guessed(outcome), outcome.err, Path("g.cfg").read_text()) == (GUESSED, "", GRAMMAR)


@pytest.mark.parametrize("names", [[("Word", "POS")], []])
def test_a_workbook(run, names):
    book = openpyxl.Workbook()
    for row in [*names, *PAIRS, ("ice cream", "NN")]:
        book.active.append(row)
    book.save("w.xlsx")
    assert guessed(run("import-words", "g.cfg", "w.xlsx", "--json", g_cfg=GRAMMAR)) == GUESSED | {
        "NN": ("N", ["urn", "ice cream"])
    }


@pytest.mark.parametrize(
    ("flags", "entries"),
    [
        ("", {"Det -> 'a'", "N -> 'urn'", "V -> 'sings'"}),
        ("--map DT= --map NN=Thing", {"Thing -> 'urn'", "V -> 'sings'"}),
        ("--only c.txt --further --map NNP=Name", {"N -> 'urn'", "Name -> 'new'"}),
        ("--min-count 2", set()),
    ],
)
def test_the_words_are_written(run, flags, entries):
    files = {"g_cfg": GRAMMAR, "w_txt": FILES["w_txt"], "c_txt": "the new urn boils"}
    assert run("import-words", "g.cfg", "w.txt", "-o", "out.cfg", *flags.split(), **files).status == 0
    assert added() == entries


def test_a_tag_gets_the_features_that_its_known_words_share(run):
    grammar = "S -> N[NUM=?n]\nN[NUM=sg, +count] -> 'pot' | 'cup'\nN[NUM=pl, +count] -> 'pots'\n"
    rows = [("pot", "NN"), ("cup", "NN"), ("pots", "NNS"), ("urns", "NNS")]
    conllu = "".join(f"{n}\t{word}\t_\tNOUN\t{tag}\t_\t0\t_\t_\t_\n" for n, (word, tag) in enumerate(rows, 1))
    command = "import-words", "g.fcfg", "w.conllu", "--json"
    assert guessed(run(*command, g_fcfg=grammar, w_conllu=conllu)) == {"NOUN": ("N[+count]", ["urns"])}
    assert guessed(run(*command, "--label-column", "xpos"))["NNS"] == ("N[NUM=pl, +count]", ["urns"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("c.txt", "c.txt:1: error: found no words with tags"),
        ("w.conllu", "w.conllu:2: error: expected a word's number"),
        ("w.txt --map XX=N", "w.txt:1: error: there is no tag 'XX'"),
        ("w.txt --map NN=a|b", "'a|b' is no category"),
        ("w.txt --map NN", "is not TAG=CATEGORY"),
        ("w.txt -o w.txt", "would replace this input"),
    ],
)
def test_bad_input(run, arguments, message):
    files = {"w_txt": FILES["w_txt"], "w_conllu": "1\tpot\t_\tNOUN\t_\t_\t0\t_\t_\t_\nurn\n"}
    outcome = run("import-words", "g.cfg", *arguments.split(), **files)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def test_acquire_keeps_to_a_projects_closed_classes(run):
    project = wb.Project("g.cfg", "c.txt")
    project.set_closed("V", True)
    project.save_project("p.workbench")
    results = (run("acquire", *files, "-o", "out.cfg", "--json") for files in (["g.cfg", "c.txt"], ["p.workbench"]))
    assert [each.json["parsed_after"] for each in results] == [2, 1]
