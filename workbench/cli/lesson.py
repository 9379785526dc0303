from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import workbench as wb
from workbench.cli import options
from workbench.cli.output import check_writable, print_json, print_table, run, say


def _option(metavar: str, explanation: str, *names: str) -> object:
    return typer.Option(*names, metavar=metavar, help=explanation, show_default=False)


def lesson(
    name: Annotated[str | None, typer.Argument(metavar="LESSON", help="Its short name, or its file.")] = None,
    slides: Annotated[str | None, _option("OUT.pdf", "Write slides, one step a page.")] = None,
    worksheet: Annotated[str | None, _option("OUT.pdf", "Write its exercises, and then their answers.")] = None,
    figures: Annotated[str | None, _option("FOLDER", "Write each step's figures into this folder.")] = None,
    kind: Annotated[str, typer.Option("--format", metavar="svg|pdf|png|tex", help="That of the figures.")] = "svg",
    step: Annotated[int | None, typer.Option(min=1, help="Print or draw only the step with this number.")] = None,
    sentence: Annotated[str | None, _option("TEXT", "Run it on this sentence.")] = None,
    rules: Annotated[str | None, _option("FILE", "Run it on this grammar.", "--grammar")] = None,
    corpus: Annotated[str | None, _option("FILE", "Take the further sentences from here, one a line.")] = None,
    json: options.Json = False,
) -> None:
    """Print a lesson's steps, or write its slides, worksheet or figures. Without a lesson, list them all."""
    from workbench.figures.export import PICTURES

    if kind not in PICTURES:
        raise typer.BadParameter(f"--format must be one of {', '.join(PICTURES)}")
    if name is None:
        if any((slides, worksheet, figures, step, sentence, rules, corpus)):
            raise typer.BadParameter("name a lesson; `workbench lesson` lists them")
        _list(json)
        return
    if step and (slides or worksheet):
        raise typer.BadParameter("slides and a worksheet hold all the steps, so --step does not go with them")
    chosen = wb.load_lesson(name).with_files(grammar=rules, corpus=corpus)
    chosen = chosen if sentence is None else replace(chosen, sentence=sentence)
    frames = run(chosen.run_steps())
    if step and step > len(frames):
        raise typer.BadParameter(f"the steps run from 1 to {len(frames)}", param_hint="--step")
    written = _write_documents(chosen, slides, worksheet) + (
        _write_figures(chosen, figures, kind, step) if figures else []
    )
    numbered = [(number, frame) for number, frame in enumerate(frames, 1) if step in (None, number)]
    if json:
        steps = [_as_json(number, frame) for number, frame in numbered]
        print_json({"title": chosen.title, "point": chosen.point, "steps": steps, "written": written})
    elif written:
        print("\n".join(f"Wrote {path}" for path in written))
    else:
        print("\n".join([*filter(None, (chosen.title, chosen.point)), "", *(f"{n}. {f.text}" for n, f in numbered)]))


def _list(json: bool) -> None:
    from workbench.lessons.storage import lesson_name, load_lessons

    found = []
    for each in load_lessons():
        if isinstance(each, wb.InputError):
            say(each)
        elif each.file:
            found.append({"name": lesson_name(each.file.path), "title": each.title, "point": each.point})
    if json:
        print_json({"lessons": found})
    else:
        print_table(["lesson", "title"], [(each["name"], each["title"]) for each in found], "<<")


def _write_documents(chosen: wb.Lesson, slides: str | None, worksheet: str | None) -> list[str]:
    from workbench.files.text import write_atomically

    wanted = [(path, make) for path, make in ((slides, wb.slides_steps), (worksheet, wb.worksheet_steps)) if path]
    if len({Path(path).absolute() for path, _ in wanted}) < len(wanted):
        raise typer.BadParameter("the slides and the worksheet need a file each")
    for path, _ in wanted:
        if not path.lower().endswith(".pdf"):
            raise typer.BadParameter(f"{path} must end in .pdf")
        check_writable(path)
    for path, make in wanted:
        write_atomically(path, run(make(chosen)))
    return [path for path, _ in wanted]


def _write_figures(chosen: wb.Lesson, folder: str, kind: str, step: int | None) -> list[str]:
    from workbench.files.text import write_atomically, writing

    with writing(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
    files = {str(Path(folder, name)): data for name, data in run(wb.lesson_figures_steps(chosen, kind, step)).items()}
    for path, data in files.items():
        write_atomically(path, data)
    return list(files)


def _as_json(number: int, frame: wb.Frame) -> dict[str, object]:
    asked = frame.exercise
    exercise = asked and {"prompt": asked.prompt, "choices": asked.choices, "answer": asked.answer}
    rules = [rule.notation() for rule in frame.rules]
    return {"step": number, "event": frame.event, "text": frame.text, "rules": rules, "exercise": exercise}
