"""The Language model page: a sentence word by word, under the structured model and the trigram."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from workbench import language_model as lm
from workbench.execution.steps import Progress, Steps
from workbench.figures.heads import pieces_diagram
from workbench.figures.plots import bars
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.page import Page
from workbench.gui.session import Session
from workbench.gui.widgets.basics import Command, ElidedLabel, button, choice, column, label, line_edit, row, split
from workbench.gui.widgets.figure_view import FigureView
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.problems import InputError, counted
from workbench.treebank.reading import load_treebank

_SMOOTHINGS: dict[str, lm.Smoothing] = {"Kneser-Ney": "kneser-ney", "Deleted interpolation": "deleted-interpolation"}
_MODELS = "Language models (*.slm);;All files (*)"
_LONGEST = 100  # words of a typed sentence
_INVITATION = "Train a model on the open corpus or on a treebank, or open one."
_LEGEND = (
    "Surprisal is −log₂ of a word's probability: the lower, the better it was foreseen. The model foresees it from "
    "the last two exposed heads, the headwords of the pieces built so far; the trigram from the last two words."
)


def _heads(parse: lm.PartialParse) -> Cell:
    """List a parse's exposed heads, marking the two that predict the next word."""
    names = [f"{head.word}/{head.label}" for head in parse.heads]
    text = "  ".join(names)
    return Cell(text, mark=(len(text) - len("  ".join(names[-2:])), len(text)))


_WORD_COLUMNS = [
    Column("Word", lambda step: step.token + ("  (unknown)" if step.actual.word == "<unk>" else "")),
    Column("Surprisal", lambda step: f"{step.surprisal:.1f}", 5, True, "In bits, under the structured model"),
    Column("Trigram", lambda step: f"{step.trigram_surprisal:.1f}", 5, True, "In bits, under the trigram alone"),
]
_PARSE_COLUMNS = [
    Column("Exposed heads", _heads),
    Column("Stack", lambda parse: str(parse.stack), 3, True, "Parses with as many moves compete in one stack"),
    Column(
        "Weight", lambda parse: Cell(f"{parse.weight:.3f}", bar=parse.weight), 5, True, "Its share of the prediction"
    ),
]
_NEXT_COLUMNS = [
    Column("Likeliest next", lambda row: Cell(row[0].word, "new" if row[1] else "ink")),
    Column("Model", lambda row: Cell(f"{row[0].structured:.3f}", bar=row[0].structured), 5, True),
    Column("Trigram", lambda row: Cell(f"{row[0].trigram:.3f}", bar=row[0].trigram), 5, True),
]


class LanguageModelPage(Page):
    title, menu = "Language model", "&Model"
    is_for_templates = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.model: lm.LanguageModel | None = None
        self.runner, self._trace_runner = JobRunner(self), JobRunner(self)
        self.smoothing = choice("Smoothing", list(_SMOOTHINGS), lambda: None)
        self.train_button = button("Train on the Corpus", self.train_on_corpus, "On the grammar's best parses", True)
        self.save_button = button("Save…", self.save)
        self.note, self.heading, self.sentence = ElidedLabel("muted"), ElidedLabel("strong"), line_edit("A sentence")
        self.words = Table("Words", _WORD_COLUMNS, "The sentence's words show here.")
        self.parses = Table("Partial parses", _PARSE_COLUMNS, "The partial parses before the selected word show here.")
        self.next_words = Table("Likeliest next words", _NEXT_COLUMNS, "What it expected shows here.")
        self.pieces, self.plot = FigureView("The partial parse"), FigureView("Surprisal")
        others = (
            button("On a Treebank…", self.train_on_treebank),
            self.smoothing,
            button("Open…", self.open),
            self.save_button,
        )
        lists = split("model lists", (self.parses, 3), (self.next_words, 2))
        step = column(self.heading, (split("model step", (lists, 2), (self.pieces, 3), vertical=True), 1))
        body = split("model", (split("model words", (self.words, 1), (step, 3)), 7), (self.plot, 3), vertical=True)
        top = row(self.train_button, *others, (self.note, 1))
        self.setLayout(column(top, self.sentence, (body, 1), label(_LEGEND, "muted", wrap=True), margin=10))
        self.setFocusProxy(self.words)

        self.sentence.returnPressed.connect(self._trace)
        self.sentence.returnPressed.connect(self.words.setFocus)
        self.words.chosen.connect(self._show_step)
        self.parses.chosen.connect(self._show_parse)
        self.runner.cancelled.connect(lambda: self.note.setText("Training was cancelled."))
        self.save_button.setEnabled(False)
        self._show_trace(())

    def commands(self) -> list[Command | None]:
        return [
            Command("&Train on the Corpus", self.train_on_corpus, ("Ctrl+Return",)),
            Command("Train on a Tree&bank…", self.train_on_treebank),
            Command("Train on a &Folder of Trees…", lambda: self._train_on(QFileDialog.getExistingDirectory(self))),
            Command("&Open a Model…", self.open),
            Command("&Save the Model…", self.save, enabled=lambda: self.model is not None),
            None,
            Command("Type a Sentence", self.sentence.setFocus, ("T",)),
            Command("&Next Word", lambda: self._move(1), ("]", ".")),
            Command("&Previous Word", lambda: self._move(-1), ("[", ",")),
        ]

    def _move(self, step: int) -> None:
        self._trace_runner.when_idle.run(lambda: self.words.move_selection(step))

    def train_on_corpus(self) -> None:
        self.session.when_parsed(self._train_on_parses)

    def _train_on_parses(self) -> None:
        coverage, smoothing = self.session.coverage, _SMOOTHINGS[self.smoothing.currentText()]
        if coverage and coverage.total:
            self._get_model(lambda: lm.train_steps(coverage, smoothing=smoothing), Path(coverage.corpus.source).name)
        else:
            self.note.setText(self.session.why_empty())

    def train_on_treebank(self) -> None:
        self._train_on(QFileDialog.getOpenFileName(self, "Train on a treebank")[0])

    def _train_on(self, path: str) -> None:
        smoothing = _SMOOTHINGS[self.smoothing.currentText()]
        if path:
            self._get_model(lambda: lm.train_steps(load_treebank(path), smoothing=smoothing), Path(path).name)

    def open(self) -> None:
        def load() -> Steps[lm.LanguageModel]:
            yield from ()
            return lm.load_model(path)

        if path := QFileDialog.getOpenFileName(self, "Open a language model", "", _MODELS)[0]:
            self._get_model(load, Path(path).name)

    def save(self) -> None:
        def write() -> str:
            try:
                lm.save_model(model, path)
            except InputError as error:
                return str(error)
            return f"Saved {path}"

        if self.model and (path := QFileDialog.getSaveFileName(self, "Save the model", "model.slm", _MODELS)[0]):
            model = self.model
            JobRunner(self).call(write, self.note.setText)

    def _get_model(self, make: Callable[[], Steps[lm.LanguageModel]], origin: str) -> None:
        def steps() -> Steps[lm.LanguageModel | InputError]:
            yield Progress("Reading")
            try:
                return (yield from make())
            except InputError as error:
                return error

        self.note.setText(f"Working on {origin}…")
        self.runner.start(steps(), lambda result: self._take_model(result, origin))

    def _take_model(self, model: lm.LanguageModel | InputError, origin: str) -> None:
        if isinstance(model, InputError):
            self.note.setText(str(model.problems[0]))
            return
        self.model = model
        self.save_button.setEnabled(True)
        checked = (
            f", perplexity {min(model.check_perplexities):.1f} on its check set" if model.check_perplexities else ""
        )
        self.note.setText(f"From {origin}: {counted(len(model.words), 'word')}{checked}")
        if not self.sentence.text() and self.session.coverage and self.session.coverage.total:
            self.sentence.setText(str(self.session.coverage.parses[0].sentence))
        self._trace()

    def _trace(self) -> None:
        model, text = self.model, " ".join(self.sentence.text().split()[:_LONGEST])
        if model and text:
            self._trace_runner.call(lambda: lm.trace(model, text), self._show_trace)
        else:
            self._trace_runner.cancel()
            self._show_trace(())

    def _show_trace(self, steps: tuple[lm.TraceStep, ...]) -> None:
        self.words.set_rows(steps, min(len(steps) // 2, 3))
        if not steps:
            self.plot.show_notice("Type a sentence above, and press Enter." if self.model else _INVITATION)
            return
        groups = {"model": [step.surprisal for step in steps], "trigram": [step.trigram_surprisal for step in steps]}
        self.plot.show_diagram(
            lambda: bars([step.token for step in steps], groups, "", "surprisal, bits", upright=True)
        )

    def _show_step(self, step: lm.TraceStep | None) -> None:
        self.heading.setText(f"Before “{step.token}”: {counted(step.parse_count, 'partial parse')}" if step else "")
        self.parses.set_rows(step.parses if step else ())
        expected = dict.fromkeys([*step.likeliest, step.actual]) if step else {}
        self.next_words.set_rows([(each, step and each.word == step.actual.word) for each in expected], None)

    def _show_parse(self, parse: lm.PartialParse | None) -> None:
        if not parse:
            self.pieces.show_notice("The selected partial parse shows here." if self.model else _INVITATION)
            return
        self.pieces.show_diagram(lambda: pieces_diagram(parse.heads))
