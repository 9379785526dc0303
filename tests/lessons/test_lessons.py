from dataclasses import replace

import pytest

import workbench as wb
from tests.figures.test_diagrams import assert_readable
from tests.support import DATA
from workbench.figures.diagram import rasterise
from workbench.figures.plots import Plot
from workbench.lessons.lesson import ENGINES, FOLDER, load_lesson, load_lessons

LESSONS = {lesson.engine: lesson for lesson in load_lessons([FOLDER])}


def texts(engine, **changes):
    return [frame.text for frame in wb.finish(replace(LESSONS[engine], **changes).run_steps())]


@pytest.mark.parametrize("engine", ENGINES)
def test_every_engine_has_a_lesson_whose_figures_draw(engine):
    frames = wb.finish(LESSONS[engine].run_steps())
    assert len(frames) > 5
    for figure in (figure() for frame in (frames[0], frames[len(frames) // 2], frames[-1]) for figure in frame.figures):
        if isinstance(figure, Plot):
            assert rasterise(figure.figure())[1] > 0
        else:
            assert_readable(figure)


def test_the_numbers_are_the_papers():
    assert "4, 3, 1, 3 and 3 times" in texts("hola")[0]
    assert "0.57, 0.43, 0.25, 0.75 and 1.00" in texts("hola")[1]
    generation = " ".join(texts("generation"))
    assert all(rule.notation("→") in generation for rule in wb.loads_grammar(LESSONS["generation"].focus).rules)
    assert f"P = {0.4 * (0.3 * 0.4 * 0.7 * 0.3) * 0.4:.3g}" in " ".join(texts("em"))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("sentence", ["a a b", "b a", "q"])
def test_a_student_can_change_the_grammar_and_the_sentence(engine, sentence):
    try:
        said = texts(engine, grammar="S -> A* B | S\nA -> 'a' |\nB -> 'b'", sentence=sentence, corpus="")
    except wb.InputError as error:
        assert (sentence == "a a b") == (engine in ("generation", "iteration")), error
    else:
        assert said != texts(engine)


def test_a_lesson_of_version_1_is_read():
    assert wb.finish(load_lesson(DATA / "lesson-1.toml").run_steps())[0].text.startswith("The 5 words give 15 cells")


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("version = 1", "version = 2", "l.toml:1: error: a lesson needs version = 1"),
        ('"chart"', '"chalk"', "l.toml:3: error: the engine must be one of"),
        ('"chart"', "chart", "l.toml:3: error: this is not TOML"),
        ("$cells", "$cell", "l.toml:11: error: 'start' can use only $length, $cells"),
        ("word =", "ward =", "l.toml:10: error: [say] needs"),
        ("participles.cfg", "gone.cfg", "gone.cfg:1: error: cannot read"),
    ],
)
def test_a_faulty_lesson_is_reported_and_hides_no_other(tmp_path, old, new, says):
    (tmp_path / "l.toml").write_text((DATA / "lesson-1.toml").read_text("utf-8").replace(old, new), "utf-8")
    *others, faulty = load_lessons([FOLDER, tmp_path])
    assert (len(others), says in str(faulty)) == (len(ENGINES), True)
