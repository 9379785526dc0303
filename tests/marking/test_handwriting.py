"""Right answers as students write them, and what is said where the reading stays in doubt."""

import pytest

import workbench as wb
from tests.marking.classes import SOLUTION, marks_of
from workbench.marking import table

FORMAL = "S -> 'a' S 'c' | Mid\nMid -> 'b' Mid 'c' |\n"
GLUED = "S -> aSc | X\nX -> bXc | ε\n"


@pytest.mark.parametrize(
    "text",
    [
        "G = (V, Σ, R, S)\nV = {S, X}\nR:\n" + GLUED,
        "V = {S, X}\nS -> a S c | X\nX -> b X c | ε\n",
        "L = {a^n b^m c^(n+m) | n >= 0}\n" + GLUED,
        "P = {S -> aSc | X, X -> bXc | ε}\n",
        *(GLUED.replace("ε", empty) for empty in ("epsilon", "eps", "lambda", "\\epsilon")),
        FORMAL.replace("|\n", "| 'ε'\n"),
        '<s> ::= "a" <s> "c" | <t>\n<t> ::= "b" <t> "c" | ""\n',
        GLUED.replace("aSc", "a S c"),
        GLUED.replace("\n", "; ", 1),
        "\\begin{align*}\nS &\\to aSc \\mid X \\\\\nX &\\to bXc \\mid \\varepsilon\n\\end{align*}\n",
        GLUED.replace("|", "｜"),
        GLUED.replace("|", "/"),
        GLUED.replace("ε", "ε (inner pairs)"),
        GLUED + "\nEach a and each b adds one c.\nExample:\nS => aSc => aXc => ac\nAnna Smith 123456\n",
    ],
)
def test_a_right_answer_is_equal_and_its_row_says_how_it_was_read(tmp_path, text):
    mark = marks_of(tmp_path, {"a.txt": text}, FORMAL)["a"]
    assert table.result(mark) == "equal"
    assert "read as" in table.remarks(mark) or "passed over" in table.remarks(mark)


def test_a_mistake_stays_one_on_its_own_line(tmp_path):
    files = {"a.txt": "V = {S, X}\nS -> a S c | X\nX -> bXc | b | eps\n", "b.txt": GLUED.replace("bXc", "bXd")}
    marks = marks_of(tmp_path, files | {"c.txt": GLUED + "X bXc\n"}, FORMAL)
    assert list(map(table.result, marks.values())) == ["accepts too much", "wrong both ways", "unreadable"]
    assert table.hint(marks["a"]) == "line 3: remove X → 'b'"


def test_names_are_not_split_in_a_grammar_of_words(tmp_path):
    mark = marks_of(tmp_path, {"a.cfg": SOLUTION.replace("Vt NP", "VtNP") + "\nThat is all I have.\n"})["a"]
    assert table.result(mark) == "accepts too little"


def test_what_looks_misread_gets_no_confident_mark(tmp_path):
    mark = marks_of(tmp_path, {"a.txt": GLUED.replace("|", "or")}, FORMAL)["a"]
    assert table.result(mark) == "check by hand" and "“or”" in table.remarks(mark)
    assert "checked by hand" in (page := wb.html_feedback(mark)) and "“or”" in page


def test_an_entry_for_a_wrong_word_is_no_prose(tmp_path):
    files = {"a.txt": "S -> N V\nV -> hoots\nowl : N\nzebra : N\n"}
    assert marks_of(tmp_path, files, "S -> 'owl' 'hoots'\n")["a"].wrongly_accepted == (("zebra", "hoots"),)
