"""Labels, buttons and layouts. A user's text is always shown as plain text."""

import html
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from PySide6.QtCore import QRect, QSize, Qt, Slot
from PySide6.QtGui import QAction, QContextMenuEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QWidget,
)

from workbench.gui.theme import colour

Widget = TypeVar("Widget", bound=QWidget)

STRETCH = None
# In place of keys that macOS takes for Spotlight, Show Desktop, a service of Terminal, and Hide. Its Ctrl is Command.
_MACOS_KEYS = {"Ctrl+Space": "Alt+Esc", "F11": "Ctrl+Shift+P", "Ctrl+Shift+A": "Ctrl+Alt+A", "Ctrl+H": "Ctrl+Alt+F"}


def named(widget: Widget, name: str) -> Widget:
    """Name a widget, for screen readers and for the style sheet."""
    widget.setAccessibleName(name)
    widget.setObjectName(name.lower())
    return widget


def label(text: str = "", style: str = "", wrap: bool = False) -> QLabel:
    """Make a plain-text label. `style` is one of those in the style sheet."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setProperty("style", style)
    widget.setWordWrap(wrap)
    return widget


class ElidedLabel(QLabel):
    """A label of so many lines that never widens the window; the tooltip has all of its text."""

    def __init__(self, style: str = "", lines: int = 1) -> None:
        super().__init__()
        self._lines = lines
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("style", style)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def setText(self, text: str) -> None:
        super().setText(text)
        self.setToolTip(plain_tooltip(text))

    def minimumSizeHint(self) -> QSize:
        return QSize(20, super().minimumSizeHint().height() + (self._lines - 1) * self.fontMetrics().lineSpacing())

    def sizeHint(self) -> QSize:
        return super().sizeHint().expandedTo(self.minimumSizeHint())

    def shown_lines(self) -> list[str]:
        """Break the text at spaces, and shorten the last line."""
        metrics, rest, lines = self.fontMetrics(), self.text(), list[str]()
        while len(lines) < self._lines - 1 and metrics.horizontalAdvance(rest) > self.width():
            line = metrics.elidedText(rest, Qt.TextElideMode.ElideRight, self.width()).rpartition(" ")[0]
            lines, rest = [*lines, line], rest[len(line) :].lstrip()
        is_rule = self.property("style") == "title"  # whose end matters as much as its beginning
        mode = Qt.TextElideMode.ElideMiddle if is_rule else Qt.TextElideMode.ElideRight
        return [*filter(None, lines), metrics.elidedText(rest, mode, self.width())]

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), "\n".join(self.shown_lines()))


def paint_notice(painter: QPainter, area: QRect, text: str) -> None:
    """Paint a message that says why a pane is empty."""
    painter.setPen(colour("muted"))
    painter.drawText(area.adjusted(16, 0, -16, 0), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)


def plain_tooltip(text: str) -> str:
    """Escape a text for a tooltip, which would otherwise guess whether it holds markup."""
    wrap = "pre-wrap" if len(text) > 80 else "pre"
    return text and f"<p style='white-space:{wrap}'>{html.escape(text)}</p>"


def utf16_length(text: str) -> int:
    """Qt counts in UTF-16 units."""
    return len(text) if text.isascii() else len(text.encode("utf-16-le", "replace")) // 2


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


def button(text: str, on_click: Callable[[], object], tooltip: str = "", primary: bool = False) -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("primary", primary)
    widget.setToolTip(tooltip)
    widget.clicked.connect(lambda: on_click())
    return widget


def line_edit(placeholder: str) -> QLineEdit:
    widget = QLineEdit()
    widget.setPlaceholderText(placeholder)
    widget.setAccessibleName(placeholder)
    widget.setClearButtonEnabled(True)
    return widget


def choice(name: str, options: list[str], on_change: Callable[[], object]) -> QComboBox:
    widget = QComboBox()
    widget.addItems(options)
    widget.setAccessibleName(name)
    widget.setToolTip(name)
    widget.currentIndexChanged.connect(lambda: on_change())
    return widget


# A widget or layout, one with its stretch factor, or STRETCH for empty space.
_Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def row(*parts: _Part, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.LeftToRight, parts, margin)


def column(*parts: _Part, margin: int = 0) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, parts, margin)


def _box(direction: QBoxLayout.Direction, parts: tuple[_Part, ...], margin: int) -> QBoxLayout:
    layout = QBoxLayout(direction)
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6)
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(item, stretch)
    return layout


def panel(layout: QLayout, name: str = "") -> QWidget:
    widget = QWidget()
    widget.setObjectName(name)
    widget.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
    widget.setLayout(layout)
    return widget


def split(name: str, *parts: tuple[QWidget | QLayout, int], vertical: bool = False) -> QSplitter:
    """Make a splitter of parts with their shares of the room. The window remembers the sizes under `name`."""
    splitter = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
    splitter.setObjectName(name)
    splitter.setChildrenCollapsible(False)
    splitter.setHandleWidth(8)
    for part, _ in parts:
        splitter.addWidget(panel(part) if isinstance(part, QLayout) else part)
    splitter.setSizes([share * 1000 for _, share in parts])
    return splitter


@dataclass(frozen=True)
class Command:
    """A menu entry. One with `checked` is a switch, and one with `enabled` is sometimes grey."""

    text: str
    run: Callable[[], object]
    keys: tuple[str | QKeySequence.StandardKey, ...] = ()
    checked: Callable[[], bool] | None = None
    enabled: Callable[[], bool] | None = None


def _key_sequences(key: str | QKeySequence.StandardKey) -> list[QKeySequence]:
    """What a command's key stands for on this platform."""
    if not isinstance(key, str):
        return list(QKeySequence.keyBindings(key))
    return [QKeySequence(_MACOS_KEYS.get(key, key) if sys.platform == "darwin" else key)]


class _Action(QAction):
    def __init__(self, menu: QMenu, command: Command) -> None:
        super().__init__(command.text, menu)
        self._command = command
        bindings = map(_key_sequences, command.keys)
        self.setShortcuts(list({key.toString(): key for keys in bindings for key in keys}.values()))
        self.setCheckable(command.checked is not None)
        # Slots of the action itself, so that they are disconnected when a menu is cleared.
        self.triggered.connect(self._run)
        menu.aboutToShow.connect(self._read_state)
        menu.aboutToHide.connect(self._free_keys)

    @Slot()
    def _run(self) -> None:
        self._command.run()

    @Slot()
    def _read_state(self) -> None:
        self.setChecked(bool(self._command.checked and self._command.checked()))
        self.setEnabled(not self._command.enabled or self._command.enabled())

    @Slot()
    def _free_keys(self) -> None:
        self.setEnabled(True)


def add_commands(menu: QMenu, commands: list[Command | None]) -> list[QAction]:
    """Add commands to a menu.

    None is a separator. States are read when the menu opens, so a command must also check for itself.
    """
    actions: list[QAction] = []
    for command in commands:
        if command is None:
            menu.addSeparator()
        else:
            actions.append(_Action(menu, command))
            menu.addAction(actions[-1])
    return actions


def pop_up(widget: QWidget, commands: list[Command | None], event: QContextMenuEvent) -> None:
    menu = QMenu(widget)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    add_commands(menu, commands)
    menu.popup(event.globalPos())
