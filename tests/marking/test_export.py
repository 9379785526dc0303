"""The table and the pages."""

import csv
import html
import re

import pytest

import workbench as wb
from tests.marking.classes import AMBIGUOUS, SWAPPED, TINY, hand_in, marks_of

SECRET = "Top -> Hidden Verbal | Hidden Verbal Secret\nSecret -> 'at' Hidden\nHidden -> 'Ada'\nVerbal -> 'hoots'\n"


def text_of(page):
    return html.unescape(re.sub(r"<[^>]*>", " ", page[page.index("<body>") :]))


def test_a_page_shows_nothing_of_the_solution(tmp_path):
    gold = wb.loads_corpus("(Top (Hidden Ada) (Verbal hoots))\n", gold=True)
    hand_in(
        tmp_path, {"a.cfg": "S -> V N\nN -> 'Ada'\nV -> 'hoots'\n", "b.cfg": "S -> N V\nN -> 'Ada'\nV -> 'hoots'\n"}
    )
    for mark in wb.mark(wb.loads_grammar(SECRET, source="key.cfg"), tmp_path, gold).marks:
        page = wb.html_feedback(mark)
        assert mark.hint.is_complete and "Secret" in " ".join(mark.hint.for_teacher())
        assert not re.search("Top|Hidden|Verbal|Secret|key.cfg|→|->", text_of(page)) and str(tmp_path) not in page
        assert "“Ada hoots at Ada”" in page and "S lacks a rule" in page


def test_a_page_points_to_the_line_and_draws_both_trees(tmp_path):
    marks = marks_of(tmp_path, {"a.cfg": SWAPPED, "b.cfg": AMBIGUOUS})
    assert "Look at line 4: a rule for VP needs a change." in wb.html_feedback(marks["a"])
    assert wb.html_feedback(marks["b"]).count("<svg") == 2


def test_names_and_words_stay_text(tmp_path):
    files = {"=1+1.cfg": TINY + "S -> '<script>'\n", "a&b.cfg": TINY, "A+B.cfg": TINY, "con.cfg": TINY}
    wb.write_marks(wb.mark(wb.loads_grammar(TINY), hand_in(tmp_path / "class", files)), tmp_path)
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["Student"]: row for row in csv.DictReader(file)}
    pages = {name: row["Feedback"].removeprefix("feedback/") for name, row in rows.items()}
    plain = {name: re.sub(r"-[0-9a-f]{6}\.html", "", page) for name, page in pages.items()}
    assert plain == {"'=1+1": "1_1", "a&b": "a_b", "A+B": "A_B", "con": "con_"}
    assert len({page.casefold() for page in pages.values()}) == 4
    page = (tmp_path / "feedback" / pages["'=1+1"]).read_text("utf-8")
    assert "<script" not in page and "“<script>”" in text_of(page) and rows["'=1+1"]["Wrongly accepts"] == "“<script>”"


def test_earlier_marks_are_no_submissions_and_no_input_is_replaced(tmp_path):
    solution = wb.loads_grammar(TINY)
    hand_in(tmp_path, {"ann.cfg": TINY})
    for _ in range(2):
        marking = wb.mark(solution, tmp_path)
        assert [mark.name for mark in marking.marks] == ["ann"]
        wb.write_marks(marking, tmp_path)
    hand_in(tmp_path, {"marks.csv": TINY})
    with pytest.raises(wb.InputError, match="would replace this input"):
        wb.write_marks(wb.mark(solution, tmp_path), tmp_path)
    assert (tmp_path / "marks.csv").read_text() == TINY


@pytest.mark.parametrize("name", ["marks.csv", "feedback/ann.html"])
def test_the_teachers_own_files_are_not_replaced(tmp_path, name):
    own = "Student,Result\n<title>Feedback for ann</title>\n"
    marking = wb.mark(wb.loads_grammar(TINY), hand_in(tmp_path / "class", {"ann.cfg": TINY}))
    with pytest.raises(wb.InputError, match="would replace this file"):
        wb.write_marks(marking, hand_in(tmp_path, {name: own}))
    assert (tmp_path / name).read_text() == own


def test_a_rerun_removes_its_stale_pages_and_passes_no_name_on(tmp_path):
    def pages(folder, *names):
        files = hand_in(tmp_path / folder, {f"{name}.cfg": TINY for name in names})
        wb.write_marks(wb.mark(wb.loads_grammar(TINY), files), tmp_path)
        return {path.name: path.read_bytes() for path in (tmp_path / "feedback").iterdir()}

    before = pages("first", "a&b", "a+b", "gone")
    hand_in(tmp_path / "feedback", {"kept.html": before["gone.html"]})
    after = pages("second", "a+b", "new")
    (same,) = before.keys() & after.keys()
    assert after.keys() == {same, "new.html", "kept.html"} and after[same] == before[same]


def test_a_page_counts_its_pointers_and_names_nothing_that_the_student_did_not_write(tmp_path):
    files = {"a.cfg": "S -> 'a' S 'c' | 'b' S 'c' |\n"}
    page = wb.html_feedback(marks_of(tmp_path / "1", files, "S -> 'a' S 'c' | M\nM -> 'b' M 'c' |\n")["a"])
    assert "4 changes are enough. Begin here:" in page and "missing" not in page
    files = {"a.gram": "#JSGF V1.0;\ngrammar a;\npublic <s> = a b;\npublic <t> = a;\n"}
    mark = marks_of(tmp_path / "2", files, TINY)["a"]
    assert mark.hint and "ROOT" not in wb.html_feedback(mark)
