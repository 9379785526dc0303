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
    assert pages == {"'=1+1": "1_1.html", "a&b": "a_b.html", "A+B": "A_B_2.html", "con": "con_.html"}
    page = (tmp_path / "feedback/1_1.html").read_text("utf-8")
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
