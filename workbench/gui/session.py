"""What the pages share: the open project, its latest analysis, and the links between pages."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from workbench.acquisition.automatic import Acquisition, acquire_steps
from workbench.acquisition.options import GeneratorOptions
from workbench.acquisition.ranking import Ranking
from workbench.figures.labels import rule_label
from workbench.formats.corpus_options import CorpusOptions
from workbench.formats.tokens import Tokenizer
from workbench.grammar.rules import Rule, Word
from workbench.grammar.trees import Tree
from workbench.gui.jobs import Lane
from workbench.parsing.coverage import Coverage
from workbench.parsing.parser import Parse
from workbench.project.analysis import Analysis, Imported, Inputs, analyse
from workbench.project.cluster import OptionalCluster
from workbench.project.history import Decision, Mark, sentence_key
from workbench.project.project import Project
from workbench.project.record import Tuning


class Session(QObject):
    """`coverage` and `ranking` are the latest there are. They stay in sight while newer ones are computed."""

    opened = Signal()
    settling = Signal()  # a page that holds uncommitted typing must hand it over now
    changed = Signal()  # the project's text, decisions or saved state
    imported = Signal(object)  # an Imported
    files_named = Signal()  # the corpus now has several files where it had one, or the reverse
    analysed = Signal()
    ranked = Signal()
    said = Signal(str)

    go_sentence = Signal(object)  # a Parse
    go_sentences = Signal(str, object)  # a title and some Parses
    go_trellis = Signal(object)  # a Parse
    go_word = Signal(str)
    go_hypothesis = Signal(object)  # a Rule
    go_grammar = Signal(object)  # a Rule, a category or a line number

    def __init__(self, project: Project, parent: QObject) -> None:
        super().__init__(parent)
        self.project = project
        self.cluster: OptionalCluster | None = None
        self.file_names: dict[str, str] = {}
        self.analysis: Analysis | None = None
        self.coverage: Coverage | None = None
        self.ranking: Ranking | None = None
        self.lane = Lane(self)
        self._tokenizer: Tokenizer | None = None
        self.acquire_lane = Lane(self)
        self._parsed_after: dict[tuple[Decision, ...], int] = {}
        self._ranked_decisions: set[Decision] = set()

    @property
    def options(self) -> GeneratorOptions:
        return self.project._tuning.options

    @property
    def ranker(self) -> str:
        return self.project._tuning.ranker

    def use_scheduler(self, address: str) -> None:
        """From the next job on. Without an address, work stays on this computer."""
        if self.cluster:  # taking leave of a scheduler that has gone takes seconds
            threading.Thread(target=self.cluster.shutdown, daemon=True).start()
        self.cluster = OptionalCluster(address) if address else None

    def open(self, project: Project) -> None:
        self.project, self.analysis, self.coverage, self.ranking = project, None, None, None
        self._parsed_after.clear()
        self.opened.emit()
        self.refresh()
        self.analysed.emit()
        self.ranked.emit()

    def refresh(self) -> None:
        """Compute whatever the project's present state needs."""
        decisions = tuple(self.project.decisions)
        self.acquire_lane.cancel()
        steps = analyse(self._inputs(), self.analysis, self.cluster)
        self.lane.start(steps, partial(self._take_ranking, decisions), partial(self._take_partial, decisions))
        self.changed.emit()

    def _inputs(self) -> Inputs:
        return Inputs.of(self.project)

    @property
    def is_current(self) -> bool:
        """Whether all results belong to the project as it stands."""
        analysis = self.analysis
        if analysis is None or analysis.inputs != self._inputs():
            return False
        return analysis.coverage is None or analysis.ranking is not None

    @property
    def current_coverage(self) -> Coverage | None:
        """The coverage, if it is that of the grammar as it stands."""
        analysis = self.analysis
        return analysis.coverage if analysis and analysis.inputs.parse_alike(self._inputs()) else None

    def split_words(self, text: str) -> tuple[str, ...]:
        """A typed sentence, split as those of the first corpus are."""
        options = next((corpus.entry.options for corpus in self.project._corpora), CorpusOptions())
        return (self._tokenizer or Tokenizer(None)).split(text, options)

    @property
    def newly_decided(self) -> list[Rule]:
        """Hypotheses that were decided after the ranking in sight was begun."""
        return [d.hypothesis for d in self.project.decisions if d not in self._ranked_decisions]

    def _take_partial(self, decisions: tuple[Decision, ...], result: Imported | Analysis) -> None:
        if isinstance(result, Imported):
            self.imported.emit(result)
        else:
            self._take_analysis(decisions, result)

    def _take_analysis(self, decisions: tuple[Decision, ...], analysis: Analysis) -> None:
        if analysis.coverage:
            self._parsed_after[decisions] = analysis.coverage.parsed
            had_names, self.file_names = bool(self.file_names), analysis.file_names
            if had_names != bool(self.file_names):
                self.files_named.emit()
        before, known = self.coverage, self.analysis and self.analysis.problems is analysis.problems
        self.analysis, self.coverage = analysis, analysis.coverage or self.coverage
        self._tokenizer = analysis.tokenizer or self._tokenizer
        if not known or self.coverage is not before:
            self.analysed.emit()

    def _take_ranking(self, decisions: tuple[Decision, ...], analysis: Analysis) -> None:
        self._take_analysis(decisions, analysis)
        if analysis.ranking is not None:
            self.ranking, self._ranked_decisions = analysis.ranking, set(decisions)
        self.ranked.emit()

    def change(self, action: Callable[[Project], object], message: str = "") -> None:
        """Change the project, after any typing that is still in an editor."""
        self.settling.emit()
        action(self.project)
        self.refresh()
        if message:
            self.said.emit(message)

    def accept(self, hypothesis: Rule, edited: Sequence[Rule] | None = None) -> bool:
        self.settling.emit()
        added = self.project.accept(hypothesis, edited)
        if added:
            self.refresh()
        self.said.emit(f"Added on line {added[0].line}: {added[0]}" if added else "The grammar has that rule already")
        return bool(added)

    def accept_all(self, hypotheses: Sequence[Rule]) -> None:
        if len(hypotheses) == 1:
            self.accept(hypotheses[0])
        elif hypotheses:
            self.change(lambda project: project.accept_all(hypotheses), f"Accepted {len(hypotheses)} hypotheses")

    def reject(self, hypotheses: Sequence[Rule]) -> None:
        what = f"{len(hypotheses)} hypotheses" if hypotheses[1:] else rule_label(hypotheses[0])
        self.change(lambda project: project.reject(*hypotheses), f"Rejected {what}")

    def acquire(self) -> None:
        """Run the automatic loop, and accept all that it finds as one step. Any other change cancels it."""
        self.settling.emit()
        if coverage := self.current_coverage:
            steps = acquire_steps(coverage, options=self.options, rejected=self.project.rejected, executor=self.cluster)
            self.acquire_lane.start(steps, self._take_acquisition)
        else:
            self.said.emit("The grammar as it stands is not parsed yet")

    def _take_acquisition(self, result: Acquisition) -> None:
        before = len(self.project.decisions)
        self.accept_all([hypothesis.rule for hypothesis in result.accepted])
        decisions = tuple(self.project.decisions)
        self._parsed_after |= {decisions[: before + accepted]: parsed for accepted, parsed in result.curve}
        if not result.accepted:
            self.said.emit("No hypothesis is safe enough to accept unseen")

    @property
    def coverage_curve(self) -> list[tuple[int, int]]:
        """The sentences that parsed after so many of the present decisions, wherever that was computed."""
        decisions = tuple(self.project.decisions)
        return sorted((len(key), parsed) for key, parsed in self._parsed_after.items() if decisions[: len(key)] == key)

    def toggle_mark(self, parse: Parse | None, mark: Mark) -> None:
        if parse:
            new = None if self.project.marks.get(sentence_key(parse.tokens)) == mark else mark
            done = f"marked as {new}" if new else "unmarked"
            self.change(lambda project: project.mark(parse.tokens, new), f"Line {parse.sentence.line} is {done}")

    def undo(self) -> None:
        self.settling.emit()
        if change := self.project.next_undo:
            self.change(Project.undo, f"Undone: {change.label}")

    def redo(self) -> None:
        self.settling.emit()
        if change := self.project.next_redo:
            self.change(Project.redo, f"Redone: {change.label}")

    def configure(self, options: GeneratorOptions, ranker: str) -> None:
        self.tune(replace(self.project._tuning, options=options, ranker=ranker))

    def tune(self, tuning: Tuning) -> None:
        self.settling.emit()
        self.project._tuning = tuning
        self.refresh()

    def follow(self, target: object) -> None:
        """Go to what a box in a figure stands for."""
        if isinstance(target, Word):
            self.go_word.emit(target.text)
        elif isinstance(target, Tree) and target.rule and not target.rule.line:
            self.go_hypothesis.emit(target.rule)
        elif isinstance(target, Tree):
            self.go_grammar.emit(target.rule or target.label)
        elif isinstance(target, str):
            self.go_grammar.emit(target)

    def why_empty(self) -> str:
        """Why there are no sentences or hypotheses to show, if the reason is common to all pages."""
        if self.coverage is None and self.analysis:
            return "The grammar has mistakes. The Grammar page lists them."
        if self.coverage is None:
            return "Reading and parsing…" if self.lane.busy else "Stopped. Press F5 to start again."
        if self.analysis and not self.coverage.total and self.analysis.corpus_problems:
            return str(self.analysis.corpus_problems[0])
        return "" if self.coverage.total else "No corpus is open. Drop one here, or choose File ▸ Open Corpus."
