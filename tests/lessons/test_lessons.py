import pytest

import workbench as wb
from tests.figures.test_diagrams import assert_readable
from tests.lessons.support import frames
from workbench.figures.diagram import rasterise
from workbench.figures.plots import Plot
from workbench.lessons.lesson import ENGINES
from workbench.lessons.storage import FOLDER, load_lessons


def test_every_engine_has_a_lesson_with_a_point():
    assert [(lesson.engine, bool(lesson.point)) for lesson in load_lessons([FOLDER])] == [(e, True) for e in ENGINES]


@pytest.mark.parametrize("engine", ENGINES)
def test_its_figures_draw(engine):
    steps = frames(engine)
    assert len(steps) > 5
    for figure in (figure() for frame in (steps[len(steps) // 2], steps[-1]) for figure in frame.figures):
        if isinstance(figure, Plot):
            assert rasterise(figure.figure())[1] > 0
        else:
            assert_readable(figure)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("sentence", ["a a b", "b a", "q"])
def test_a_student_can_change_the_grammar_and_the_sentence(engine, sentence):
    try:
        steps = frames(engine, grammar="S -> A* B | S\nA -> 'a' |\nB -> 'b'", sentence=sentence, corpus="")
    except wb.InputError as error:
        assert (sentence == "a a b") == (engine in ("generation", "iteration")), error
    else:
        assert [step.text for step in steps] != [step.text for step in frames(engine)]
        assert all(frame.exercise.check(frame.exercise.answer).is_right for frame in steps if frame.exercise)


def test_a_chart_step_marks_the_two_cells_and_its_rule():
    step = next(frame for frame in frames("chart") if frame.event == "again")
    cells = {box.details[0]: box.role for box in step.figures[0]().boxes if box.role in ("accent", "new")}
    assert cells == {"1–3": "accent", "3–5": "accent", "1–5": "new"}
    ((_, line, start, _, end),) = step.places
    assert wb.load_lesson("chart").grammar.split("\n")[line - 1][start:end] == "VP PP"
    assert [box.text for box in step.grammar_figure(step.rules).boxes if box.role == "new"] == ["VP PP"]


def test_a_long_grammar_keeps_the_marked_rule_in_sight():
    rules = "S -> N199\n" + "".join(f"N{number} -> 'w{number}'\n" for number in range(200))
    step = frames("chart", grammar=rules, sentence="w150")[1]
    figure = step.grammar_figure(step.rules)
    assert ([box.text for box in figure.boxes if box.role == "new"], len(figure.boxes) < 60) == (["'w150'"], True)


def test_a_comment_is_no_sentence():
    with pytest.raises(wb.InputError, match="sentence:1: error: this is read as a comment"):
        frames("em", sentence="# fruit")
