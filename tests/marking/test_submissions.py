"""Which files become which rows."""

import io
import json
import os
import zipfile

import pytest

import workbench as wb
from tests.marking.classes import TINY, hand_in, marks_of
from tests.support import needs_fifos
from workbench.marking import table

PDF = b"%PDF-1.4\n"
JSGF = "#JSGF V1.0;\ngrammar {};\n{}\n"


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def said(marks):
    return {mark.name: table.remarks(mark) if mark.errors else table.result(mark) for mark in marks}


def test_a_folder_of_all_sorts(tmp_path):
    cells = [{"cell_type": "code", "source": [f"{name} = '''S -> A 'b'\nA -> 'a' '''"]} for name in ("one", "two")]
    files = {
        "ann.cfg": TINY,
        "ann.txt": "Start → a b\n".encode("utf-16"),
        "code.py": f"open({str(tmp_path / 'ran')!r}, 'w')\ng = '''\n{TINY}'''\n",
        "book.ipynb": json.dumps({"cells": cells, "nbformat": 4}, indent=1),
        "empty.cfg": "",
        "excuse.txt": "I was ill.\n",
        "quote.cfg": TINY + "S -> 'a\n",
        "j.smith/lexicon.cfg": "A -> 'a'\n",
        "j.smith/rules.cfg": "S -> A 'b'\n",
        "j.smith/report.pdf": PDF,
        "twice/v1.cfg": "S -> A 'b' | C\nA -> 'a'\n",
        "twice/v2.cfg": "S -> 'a' C\nC -> 'b'\n",
        "scan/page.pdf": PDF,
        "packed.zip": zipped({"hw/g.cfg": TINY, "__MACOSX/._g.cfg": "x"}),
        "torn.zip": b"PK",
        ".DS_Store": "x",
    }
    (tmp_path / "class/absent").mkdir(parents=True)
    equal = "ann.cfg", "ann.txt", "code", "book (one)", "book (two)", "j.smith", "twice/v1", "twice/v2", "packed"
    assert said(marks_of(tmp_path, files, TINY).values()) == dict.fromkeys(equal, "equal") | {
        "absent": "absent:1: nothing was handed in",
        "empty": "empty.cfg:1: the file is empty",
        "excuse": "excuse.txt:1: the file holds no grammar",
        "quote": "quote.cfg:2: the quote that opens 'a is never closed",
        "scan": "page.pdf:1: this is not a text file: it is a PDF document. Save its text as plain text",
        "torn": "torn.zip:1: the zip archive cannot be read: File is not a zip file",
    }
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("named", [["all.zip"], ["hw"], ["hw/ann", "hw/bo.zip", "hw/cy"]])
def test_a_class_can_be_named_in_several_ways(tmp_path, named):
    files = {"hw/ann/g.cfg": TINY, "hw/ann/a.pdf": PDF, "hw/bo.zip": zipped({"../g.cfg": TINY}), "hw/cy/a.pdf": PDF}
    hand_in(tmp_path, files | {"all.zip": zipped(files)})
    marking = wb.mark(wb.loads_grammar(TINY), [tmp_path / name for name in named])
    assert [(mark.name, mark.is_equal) for mark in marking.marks] == [("ann", True), ("bo", True), ("cy", False)]
    assert [name.replace(os.sep, "/")[-9:] for name in marking.passed_over] == ["ann/a.pdf"]


def test_one_exercise_of_several(tmp_path):
    files = {"ann/ex1.cfg": "S -> 'x'\n", "ann/EX2.cfg": TINY, "bo/ex1.cfg": TINY}
    marks = marks_of(tmp_path, files, TINY, only="ex2*")
    assert said(marks.values()) == {"ann": "equal", "bo": "bo:1: no file here is called ex2*"}


def test_a_submission_imports_only_its_own_files(tmp_path):
    main = JSGF.format("main", "import <key.*>;\npublic <s> = <answer>;")
    key = JSGF.format("key", "public <answer> = a b;")
    files = {"key.gram": key, "cheat.gram": main, "fair/main.gram": main, "fair/key.gram": key}
    hand_in(tmp_path, files | {"packed.zip": zipped({"main.gram": main, "key.gram": key})})
    assert said(wb.mark(wb.load_grammar(tmp_path / "key.gram"), tmp_path).marks) == {
        "cheat": "cheat.gram:1: it refers to a file that is no part of the submission",
        "fair": "equal",
        "packed": "equal",
    }


@needs_fifos
def test_what_would_take_for_ever_is_not_read(tmp_path):
    (tmp_path / "class").mkdir()
    os.mkfifo(tmp_path / "class/pipe.cfg")
    found = said(marks_of(tmp_path, {"huge.cfg": TINY * 100_000}, TINY).values())
    assert "limit of 1 MB" in found["huge"] and "no ordinary file" in found["pipe"]
