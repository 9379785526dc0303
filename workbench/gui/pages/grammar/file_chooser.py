"""The box that chooses which of a grammar's files the editor shows."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QComboBox, QStyle, QStyleOptionComboBox, QStylePainter

from workbench.gui.picker import pick
from workbench.gui.session import Session


class FileChooser(QComboBox):
    """Lists the files, with a dot after each that has unsaved changes. It is hidden for a grammar of one file."""

    chosen = Signal(str)  # a file's source

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._sources: list[str] = []
        self._names: list[str] = []
        self.setAccessibleName("Grammar file")
        self.setToolTip("The file in the editor. A dot marks unsaved changes")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(16)
        self.setMaxVisibleItems(20)
        self.view().setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.activated.connect(lambda index: self.chosen.emit(self._sources[index]))
        self.hide()

    def show_files(self, sources: list[str], current: str) -> None:
        files, text = self.session.project.files, self.session.text
        if sources != self._sources:
            self._sources = sources
            self._names = [files.name_of(each) + " (read-only)" * text.notation.is_read_only(each) for each in sources]
            self.clear()
            self.addItems(self._names)
        changed = {file.source for file in files.changed(text)}
        for index, (source, name) in enumerate(zip(sources, self._names, strict=True)):
            if self.itemText(index) != (caption := name + " •" * (source in changed)):
                self.setItemText(index, caption)
        self.setCurrentIndex(sources.index(current))
        self.setVisible(len(sources) > 1)

    def _style_option(self) -> QStyleOptionComboBox:
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        return option

    @property
    def shown_text(self) -> str:
        """As much of the name's end as fits, since files differ there."""
        field = self.style().subControlRect(
            QStyle.ComplexControl.CC_ComboBox, self._style_option(), QStyle.SubControl.SC_ComboBoxEditField, self
        )
        return self.fontMetrics().elidedText(self.currentText(), Qt.TextElideMode.ElideLeft, field.width() - 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        option = self._style_option()
        option.currentText = self.shown_text
        painter = QStylePainter(self)
        with painter:
            painter.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def turn(self, step: int) -> None:
        self.chosen.emit(self._sources[(self.currentIndex() + step) % len(self._sources)])

    def search(self) -> None:
        """Choose a file by typing a part of its name."""
        index = pick(self.window(), "Go to a File", "", self._names, self.currentIndex())
        if index is not None:
            self.chosen.emit(self._sources[index])
