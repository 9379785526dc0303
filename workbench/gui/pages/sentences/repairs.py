"""The hypotheses for the sentence in sight, be it from the corpus or just typed."""

from PySide6.QtWidgets import QWidget

from workbench.acquisition.hypotheses import Hypothesis
from workbench.acquisition.one_sentence import repairs_steps
from workbench.gui.jobs import JobRunner
from workbench.gui.pages.bracketing import accept_after_naming
from workbench.gui.pages.hypotheses.rows import CONFIDENCE, cell_among
from workbench.gui.session import Session
from workbench.gui.widgets.basics import ElidedLabel, button, column, row
from workbench.gui.widgets.table import Cell, Column, Table
from workbench.meaning.examples import labels_of
from workbench.meaning.mishearing import Mishearings
from workbench.parsing.parser import Parse

_GP = Column(
    "GP",
    lambda h: Cell(f"{h.gp:.2f}", bar=h.gp),
    4,
    True,
    "Global plausibility: the chance of being right",
    plain_title=CONFIDENCE,
)
_NONE_FOUND = "No hypothesis was found. The Filters on the Hypotheses page may be too strict."
_NEEDS_A_LABEL = "No hypothesis was found. If it is meant for this grammar, press L to give it a label."


class RepairsPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self.runner = session, JobRunner(self)
        self._parse: Parse | None = None
        self._is_typed = False
        columns = [Column("Hypotheses for this sentence", lambda each: cell_among(each, self.table.rows)), _GP]
        self.table, self._reason = Table("Hypotheses for the sentence", columns), ElidedLabel("muted")
        self.accept_button = button("Accept", self.accept, "Write the selected hypothesis into the grammar")
        self.setLayout(column((self.table, 1), row((self._reason, 1), self.accept_button)))
        self.hide()
        self.table.chosen.connect(self._show_reason)
        self.table.opened.connect(self._open)
        session.ranked.connect(lambda: None if self._is_typed else self._list())

    def show_parse(self, parse: Parse | None, is_typed: bool) -> None:
        self._parse, self._is_typed = parse, is_typed
        self._list()

    def accept(self) -> None:
        """Accept the selected hypothesis, once there is a list."""
        self.runner.when_idle.run(
            lambda: accept_after_naming(self, self._session, [each]) if (each := self.table.current) else None
        )

    def _list(self) -> None:
        parse, session = self._parse, self._session
        self.runner.cancel()
        if parse is None or parse.is_accepted or parse.skipped or not parse.sentence.is_evidence:
            self.table.set_rows([])
            self.hide()
            return
        self.show()
        self.table.set_rows([], empty="Looking for hypotheses…")
        if self._is_typed and session.coverage:
            steps = repairs_steps(
                parse, session.coverage, session.options, session.project.rejected, session.project.closed
            )
            self.runner.start(steps, self._take)
        elif (ranking := session.ranking) is not None and ranking.coverage is session.coverage:
            self.runner.call(lambda: ranking.repairs_for(parse), self._take)

    def _take(self, hypotheses: list[Hypothesis]) -> None:
        self.table.set_rows(hypotheses, 0, _why_none(self._parse) if self._parse and not hypotheses else "")

    def _show_reason(self, hypothesis: Hypothesis | None) -> None:
        self._reason.setText(self._session.reason_for(hypothesis) if hypothesis else "")
        self.accept_button.setEnabled(hypothesis is not None)

    def _open(self, hypothesis: Hypothesis) -> None:
        """Go to a hypothesis's evidence. A typed sentence joins the project, since only its sentences have any."""
        if self._is_typed and self._parse:
            self._session.add_sentence(self._parse.sentence.tokens)
        self._session.when_ranked(lambda: self._session.go_hypothesis.emit(hypothesis))


def _why_none(parse: Parse) -> str:
    if misheard := Mishearings(parse.parser).find(parse):
        return f"No repair is needed: {misheard}."
    return _NEEDS_A_LABEL if labels_of(parse.parser) and not parse.sentence.must_fit else _NONE_FOUND
