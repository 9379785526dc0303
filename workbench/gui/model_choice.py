"""Choosing whether sentences are compared by their letters or by a pretrained encoder, and loading that."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QRadioButton, QWidget

from workbench.execution.steps import Steps
from workbench.gui.dialogs import fill_in, tell
from workbench.gui.jobs import JobRunner
from workbench.gui.session import Session
from workbench.gui.widgets.basics import column, line_edit, row
from workbench.meaning.encoder import Encoder, load_encoder_steps
from workbench.meaning.model_files import DEFAULT_MEGABYTES, DEFAULT_MODEL, is_downloaded
from workbench.problems import InputError
from workbench.project.settings import Settings

_EXPLANATION = (
    "An encoder knows that “softer” means down, in some fifty languages. It makes triage and repairs better. "
    "It runs on this computer: no sentence is sent anywhere."
)


class ModelChoice(QObject):
    """The choice is remembered, but only a person's choice or `--model` ever starts a download."""

    def __init__(self, window: QWidget, session: Session, settings: Settings) -> None:
        super().__init__(window)
        self._window, self._session, self._settings = window, session, settings
        self.runner = JobRunner(self)
        session.model_wanted.connect(self.choose)
        if (model := settings.view.get("model")) and is_downloaded(model):
            self.load(model)

    def choose(self) -> None:
        current = self._session.encoder.name if self._session.encoder else ""
        size = "already downloaded" if is_downloaded(DEFAULT_MODEL) else f"downloads {DEFAULT_MEGABYTES} MB, once"
        letters, default = QRadioButton("By their &letters"), QRadioButton(f"By a multilingual &encoder ({size})")
        other, name = QRadioButton("By an&other:"), line_edit("A folder, or a name on Hugging Face")
        default.setToolTip(DEFAULT_MODEL)
        (letters if not current else default if current == DEFAULT_MODEL else other).setChecked(True)
        name.setText(current * other.isChecked())
        name.textEdited.connect(lambda: other.setChecked(True))
        if fill_in(self._window, "Comparing Sentences", _EXPLANATION, column(letters, default, row(other, (name, 1)))):
            self.load(DEFAULT_MODEL if default.isChecked() else name.text().strip() * other.isChecked(), remember=True)

    def load(self, model: str, remember: bool = False) -> None:
        """Load a model, after downloading it if need be. Without a name, go back to letters."""

        def take(result: Encoder | InputError | None) -> None:
            if isinstance(result, InputError):
                tell(self._window, f"Going on without the model {model}.", f"The cause: {result.problems[0].message}.")
                return
            self._session.use_encoder(result)
            if remember:
                self._settings.view["model"] = model
                self._settings.save()

        self.runner.start(_loading(model), take)


def _loading(model: str) -> Steps[Encoder | InputError | None]:
    try:
        return (yield from load_encoder_steps(model)) if model else None
    except InputError as error:
        return error
