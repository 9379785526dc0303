"""A preview of how a corpus is read, with a control for each guess."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtWidgets import QComboBox, QDialog, QGridLayout, QWidget

from workbench.corpus.files import CorpusFiles, read_corpus_files
from workbench.corpus.loading import read_corpus_file
from workbench.corpus.options import CorpusOptions
from workbench.corpus.readers.passages import Findings
from workbench.corpus.tokens import Tokenizer
from workbench.files.code_pages import CODE_PAGES
from workbench.files.text import StrPath
from workbench.grammar.grammar import Grammar
from workbench.grammar.sentences import Corpus, Sentence
from workbench.gui.jobs import JobRunner
from workbench.gui.widgets.basics import STRETCH, button, column, label, row
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.problems import InputError, Problem, counted

_AUTOMATIC = "Automatic"
_SHOWN_PROBLEMS = 4
# Here the boxes do what the flags do.
_FLAG_ADVICE = re.compile(r"\. (?:If|To|Choose) [^.]* --[a-z][^.]*$")
_FORMATS = {
    "text": "Plain text",
    "suite": "Test suite",
    "csv": "CSV or TSV",
    "xlsx": "Excel workbook",
    "json": "JSON Lines",
    "conllu": "CoNLL-U",
    "trees": "Bracketed trees",
    "tagged": "Words with tags",
    "vertical": "One token a line",
    "assist": "Home Assistant's log or debug page",
}
# Each option's caption, and the text for each of its values.
_CONTROLS: dict[str, tuple[str, dict[Any, str]]] = {
    "format": ("&Format", _FORMATS),
    "encoding": ("&Encoding", {name: name for name in ("utf-8", "utf-16-le", "utf-16-be", *sorted(CODE_PAGES))}),
    "layout": ("&Sentences", {"lines": "One in each line or cell", "prose": "Running prose"}),
    "tokenized": ("&Words", {False: "Split as the lexicon has them", True: "Split at spaces only"}),
    "case": ("&Letter case", {"lexicon": "As in the lexicon", "keep": "As written", "lower": "Lower case"}),
    "final_punctuation": ("Final &punctuation", {"lexicon": "If the lexicon has any", "keep": "Keep", "drop": "Drop"}),
    "column": ("&Column", {}),
    "header": ("Column &names", {True: "In the first row", False: "None"}),
    "delimiter": ("&Delimiter", {",": "Comma", ";": "Semicolon", "tab": "Tab", "|": "Bar"}),
    "sheet": ("S&heet", {}),
    "label_column": ("L&abel column", {}),
    "gold": ("&Gold", {False: "Any parse will do", True: "A parse must fit the tree or label"}),
}
_TABLES = ("csv", "xlsx", "json", "vertical")
_ONLY_FOR = {
    "column": _TABLES,
    "label_column": (*_TABLES, "conllu"),
    "header": ("csv", "xlsx"),
    "delimiter": ("csv", "vertical"),
    "sheet": ("xlsx",),
}


class _Preview(NamedTuple):
    corpus: Corpus
    problems: tuple[Problem, ...]
    findings: Findings
    summary: str = ""


class _Reader:
    """Reads previews on the job's thread, and the disk only once."""

    def __init__(self, path: StrPath, grammar: Grammar | None) -> None:
        self.path, self.grammar = path, grammar

    @cached_property
    def files(self) -> CorpusFiles:
        return read_corpus_files(self.path)

    @cached_property
    def tokenizer(self) -> Tokenizer:
        return Tokenizer(self.grammar)

    def preview(self, options: CorpusOptions) -> _Preview:
        findings = Findings()
        try:
            corpus = read_corpus_file(self.files, self.tokenizer, options, findings)
        except InputError as error:
            return _Preview(Corpus(()), error.problems, findings)
        summary = f"{counted(len(corpus), 'sentence')}, {counted(sum(len(s.tokens) for s in corpus), 'word')}"
        if self.grammar:
            summary += f", {sum(len(self.unknown(sentence)) for sentence in corpus):,} not in the lexicon"
        return _Preview(corpus, corpus.warnings, findings, summary)

    def unknown(self, sentence: Sentence) -> list[str]:
        return [token for token in sentence.tokens if not self.tokenizer.knows(token)] if self.grammar else []


class ImportDialog(QDialog):
    """Previews a corpus. Once it is accepted, `options` reads the corpus as the preview showed it."""

    def __init__(
        self, path: StrPath, grammar: Grammar | None, options: CorpusOptions, parent: QWidget | None = None
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import {Path(path).name}")
        self.options = options
        self._reader = _Reader(path, grammar)
        self.runner = JobRunner(self)
        self.boxes = {name: self._make_box(name) for name in _CONTROLS}
        self.table = Table("Preview", self._columns(), "Reading…")
        self.problems, self.summary = label(style="warning", wrap=True), label(style="muted")
        self.import_button = button("Import", self.accept, primary=True)
        buttons = row(self.summary, STRETCH, button("Cancel", self.reject), self.import_button)
        self.setLayout(column(self._grid(), self.problems, (self.table, 1), buttons, margin=12))
        self.import_button.setDefault(True)
        self.table.opened.connect(self.import_button.click)
        self.finished.connect(self.runner.cancel)
        self.resize(920, 620)
        self._show_findings(Findings())
        self._read()

    def _make_box(self, name: str) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(_CONTROLS[name][0].replace("&", ""))
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(16)
        box.activated.connect(partial(self._choose, name))
        return box

    def _grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(14)
        for index, (name, box) in enumerate(self.boxes.items()):
            caption = label(_CONTROLS[name][0])
            caption.setBuddy(box)
            down, across = divmod(index, 2)
            grid.addWidget(caption, down, 2 * across)
            grid.addWidget(box, down, 2 * across + 1)
            grid.setColumnStretch(2 * across + 1, 1)
        return grid

    def _columns(self) -> list[Column]:
        return [
            Column("File", lambda s: Cell(Path(s.source).name, "muted"), 16),
            Column("Line", lambda s: Cell(str(s.line), "muted"), 6, numeric=True),
            Column("Words", lambda s: "* " * (s.expected in (False, 0)) + " · ".join(s.tokens)),
            Column("Not in the lexicon", lambda s: Cell(" ".join(self._reader.unknown(s)), "new"), 22),
            Column("Gold", lambda s: Cell(str(s.gold or ""), "muted"), 18),
        ]

    def _choose(self, name: str, index: int) -> None:
        changes = {name: self.boxes[name].itemData(index)}
        if name in ("format", "sheet", "delimiter", "header"):  # each gives the table other columns
            changes["column"] = changes["label_column"] = None
        self.options = replace(self.options, **changes)
        self._read()

    def _read(self) -> None:
        self.import_button.setEnabled(False)
        self.summary.setText("Reading…")
        self.runner.call(partial(self._reader.preview, self.options), self._show)

    def _show(self, preview: _Preview) -> None:
        self._show_findings(preview.findings)
        self.table.set_rows(preview.corpus.sentences, None, "No sentences can be read with these settings.")
        self.summary.setText(preview.summary)
        self.problems.setText("\n".join(messages(preview.problems)))
        self.problems.setVisible(bool(preview.problems))
        self.import_button.setEnabled(len(preview.corpus) > 0)

    def _show_findings(self, findings: Findings) -> None:
        found = {
            "column": {name: name for name in findings.columns},
            "label_column": {name: name for name in findings.columns},
            "sheet": {name: name for name in findings.sheets} | {"*": "All sheets"},
        }
        for name, box in self.boxes.items():
            texts, value = found.get(name, _CONTROLS[name][1]), getattr(self.options, name)
            guess = getattr(findings, name, "") if value is None else ""
            automatic = {None: f"{_AUTOMATIC}: {texts.get(guess, guess)}" if guess else _AUTOMATIC}
            _fill(box, texts if name in ("tokenized", "gold") else automatic | texts, value)
            applies = name not in _ONLY_FOR or findings.format in _ONLY_FOR[name]
            box.setEnabled(applies or value is not None or (findings.format != "" and Path(self._reader.path).is_dir()))


def _fill(box: QComboBox, texts: dict[Any, str], value: object) -> None:
    """List the choices and select `value`, which the command line may have set to something else."""
    texts = texts if value in texts else texts | {value: str(value)}
    box.clear()
    for data, text in texts.items():
        box.addItem(text, data)
    box.setCurrentIndex(list(texts).index(value))


def messages(problems: tuple[Problem, ...]) -> Iterable[str]:
    for problem in problems[:_SHOWN_PROBLEMS]:
        yield f"{Path(problem.source).name}:{problem.line}: {_FLAG_ADVICE.sub('', problem.message)}"
    if len(problems) > _SHOWN_PROBLEMS:
        yield f"and {len(problems) - _SHOWN_PROBLEMS} more"
