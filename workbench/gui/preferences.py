"""The dialogs for a project's limits, and for the cluster."""

from dataclasses import replace

from PySide6.QtWidgets import QFormLayout, QSpinBox, QWidget

from workbench.files.limits import MOST_GRAPH_SIZE, MOST_WORDS
from workbench.gui.dialogs import fill_in
from workbench.gui.session import Session
from workbench.gui.widgets.basics import line_edit
from workbench.project.settings import Settings


def choose_limits(window: QWidget, session: Session) -> None:
    tuning, form = session.project.tuning, QFormLayout()
    words = _add_number(form, "&Words in a sentence", tuning.max_length, MOST_WORDS)
    size = _add_number(form, "&Alternatives in a sentence's graph", tuning.options.graph_size, MOST_GRAPH_SIZE)
    if fill_in(window, "Limits", "Longer sentences are skipped. Of more alternatives, the likeliest are kept.", form):
        session.tune(
            replace(tuning, max_length=words.value(), options=replace(tuning.options, graph_size=size.value()))
        )


def _add_number(form: QFormLayout, caption: str, value: int, most: int) -> QSpinBox:
    box = QSpinBox(minimum=1, maximum=most)
    box.setValue(value)
    form.addRow(caption, box)
    return box


def choose_cluster(window: QWidget, session: Session, settings: Settings) -> None:
    address = line_edit("Scheduler's address, such as tcp://10.0.0.5:8786")
    address.setText(settings.scheduler)
    explanation = (
        "Parsing, generating hypotheses and EM can run on a Dask cluster. It can run any code on this computer, "
        "so name only one that you trust. Leave the address empty to work here."
    )
    if fill_in(window, "Cluster", explanation, address):
        settings.scheduler = address.text().strip()
        settings.save()
        session.use_scheduler(settings.scheduler)
        session.analysis = None  # so that the address is tried at once
        session.refresh()
