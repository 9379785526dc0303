import math
import re

import pytest

import workbench as wb
from tests.lessons.support import frames
from workbench.lessons import worksheet
from workbench.lessons.lesson import ENGINES


def exercise(name, about):
    return next(frame.exercise for frame in frames(name) if frame.exercise and about in frame.exercise.prompt)


@pytest.mark.parametrize("engine", ENGINES)
def test_every_lesson_has_exercises_with_one_right_answer(engine):
    asked = [frame.exercise for frame in frames(engine) if frame.exercise]
    assert asked
    for each in asked:
        assert each.check(each.answer) == (True, "")
        assert not each.check("?").is_right
        reasons = [each.check(letter).reason for letter in "abcd"[: len(each.choices)]]
        assert [not reason for reason in reasons] == [text == each.answer for text in each.choices]
        assert "That is none of the choices." not in reasons


@pytest.mark.parametrize(
    ("cell", "answer", "says"),
    [
        ("2–3", "np and v", ""),
        ("2–3", "{V,NP}", ""),
        ("0–2", "", ""),
        ("0–2", "None", ""),
        ("2–3", "V", "Something is missing. Look for a rule that takes the word “fish”."),
        ("1–3", "nothing", "The cell is not empty. Look for a rule that takes V over “eat” and NP over “fish”."),
        ("2–4", "VP", "VP → V NP would need V over “fish” and NP over “with”, but the cell 3–4 has no NP."),
        ("0–1", "NP V", "V does not belong here. No rule makes the single word “cats” one."),
        ("0–1", "cats", "The grammar has no category cats."),
    ],
)
def test_a_wrong_cell_is_explained(cell, answer, says):
    is_right, reason = exercise("chart", cell).check(answer)
    assert (is_right, says in reason) == (not says, True), reason


@pytest.mark.parametrize(
    ("answer", "says"),
    [
        ("9.6e-3", ""),
        ("0,0096", ""),
        ("0.96%", ""),
        ("96/10000", ""),
        ("0.0048", "another is likelier"),
        ("0.0144", "the sum over its ways"),
        ("0.024", "leaves out the probability of the rule"),
        ("0.9", "too high"),
        ("1/0", "Type a number"),
        ("nan", "Type a number"),
    ],
)
def test_a_wrong_number_is_explained(answer, says):
    is_right, reason = exercise("viterbi", "1–5").check(answer)
    assert (is_right, says in reason) == (not says, True), reason


def test_a_wrong_edge_is_explained():
    asked = exercise("earley", "turn of NP → Det N • [1,3]")
    assert asked.answer == "VP → V NP • [0,3]"
    assert "waits for NP at 0, but this one starts at 1" in asked.check("S → NP • VP [0,3]").reason
    assert "keeps the start" in asked.check("VP → V NP • [1,3]").reason
    assert asked.answer not in [box.text for box in asked.figures[0]().boxes]


def test_the_numbers_in_a_question_give_the_engines_answer():
    asked = exercise("iteration", "its GP")
    assert asked.check(str(1 - math.prod(1 - float(lp) for lp in re.findall(r"0\.\d+", asked.prompt)))).is_right
    steps = [frame for frame in frames("em") if frame.event == "iteration" and frame.exercise]
    assert [step.exercise.check(step.values["after"]).is_right for step in steps] == [True, True]


@pytest.mark.parametrize(
    ("name", "about", "answer", "says"),
    [
        ("em", "which share", "16/21", ""),
        ("em", "which share", "3/4", "too low"),
        ("em", "which share", "0.775", "too high"),
        ("em", "which share", "0.76", "rounded too far"),
        ("em", "iteration 1", "3/4", "too high"),
        ("em", "iteration 1", "0.762", "the count itself"),
        ("viterbi", "1–3", "0.236", "too low"),
    ],
)
def test_a_number_must_have_the_three_digits_that_are_asked_for(name, about, answer, says):
    asked = exercise(name, about)
    is_right, reason = asked.check(answer)
    assert (is_right, says in reason, "three significant digits" in asked.prompt) == (not says, True, True), reason


def test_working_from_the_rounded_numbers_on_show_is_right():
    rules = "S -> A A\nA -> 'a' [0.10049] | 'b' [0.89951]"
    asked = frames("viterbi", grammar=rules, sentence="a a")[-2].exercise
    assert [asked.check(answer).is_right for answer in ("0.0101", "0.01", "0.0102")] == [True, True, False]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_worksheet_gives_no_answer_away(engine, monkeypatch):
    items, steps = [], frames(engine)
    monkeypatch.setattr(worksheet._Pages, "item", lambda _, *parts, **__: items.append(parts))
    monkeypatch.setattr(worksheet._Pages, "draw", lambda *_: None)
    monkeypatch.setattr(worksheet, "pdf_steps", lambda *_: iter(()))
    monkeypatch.setattr(wb.Lesson, "run_steps", lambda _: (yield) or steps)
    list(wb.worksheet_steps(wb.load_lesson(engine)))
    questions, answers = items[: len(items) // 2], items[len(items) // 2 :]
    assert [each[0] for each in questions] == [each[0] for each in answers]
    assert len(questions) >= {"earley": 7, "chart": 15}.get(engine, 1)
    for _, answer, _ in answers:
        assert not [prompt for _, prompt, *_ in questions if f" {re.sub(r'^[(].[)] ', '', answer)}" in prompt]
    if engine in ("hola", "normal-form"):  # their later figures show the shares, and which rule has gone
        assert not any(figures for *_, figures in questions[1:])


def test_a_repair_cannot_be_told_by_its_mother_alone():
    asked = exercise("generation", "NP over “failing students”")
    assert sum(each.startswith("NP →") for each in asked.choices) > 1
    assert asked.answer == "NP → VP NP"
    assert asked.check("NP → NP VP").reason == "The chart cannot cover “failing students” with NP VP."
