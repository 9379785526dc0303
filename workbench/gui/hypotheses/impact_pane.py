"""What the selected or edited hypothesis would do."""

from PySide6.QtCore import QTimer, Signal

from workbench.acquisition.impact import Impact, impact_steps
from workbench.grammar.rules import Rule
from workbench.gui.jobs import Lane
from workbench.gui.session import Session
from workbench.gui.widgets.differences import Differences
from workbench.parsing.coverage import Coverage
from workbench.problems import counted

_SETTLING_MS = 150  # so that running down the list starts no parse


class ImpactPane(Differences):
    summed_up = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.lane = Lane(self)
        self.timer = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._subject: tuple[Coverage | None, list[Rule]] = None, []
        self.timer.timeout.connect(self._start)
        session.analysed.connect(lambda: self.show_rules(self._subject[1]))

    def show_rules(self, rules: list[Rule]) -> None:
        if (self.session.coverage, rules) != self._subject:
            self._subject = self.session.coverage, rules
            self.lane.cancel()
            self.show_notice("Parsing the corpus with it…" if rules else "No hypothesis is selected.")
            self.summed_up.emit("Working out its impact…" if rules else "")
            self.timer.start()

    def _start(self) -> None:
        coverage, rules = self._subject
        if coverage and rules:
            self.lane.start(impact_steps(coverage, rules), self._take)

    def _take(self, impact: Impact) -> None:
        self.show_comparison(impact)
        effects = [
            f"{counted(len(impact.gained), 'sentence')} gained",
            f"{len(impact.more_ambiguous):,} more ambiguous",
            f"{counted(len(impact.best_changed), 'best tree')} changed",
            *([f"⚠ {counted(len(impact.bad_let_in), 'bad sentence')} let in"] if impact.bad_let_in else []),
        ]
        self.summed_up.emit("Impact: " + ", ".join(effects))
