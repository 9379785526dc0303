"""What the window remembers between runs. Losing it loses no work, so trouble with it is passed over."""

import contextlib
import os
from dataclasses import dataclass, field, replace
from pathlib import Path

import platformdirs

from workbench.files.text import read_text, write_atomically
from workbench.problems import InputError
from workbench.project.project import Project, project_of
from workbench.project.record import CorpusEntry, Record, read_record, record_fields
from workbench.project.review import Review
from workbench.project.stored import Fields, dump_fields, heading, load_fields
from workbench.project.workspace import Workspace

VERSION = 2
MAX_RECENT = 10

# What to open: a project file, or a grammar and its corpora without one.
Opening = Path | Record


def opening_of(project: Project) -> Opening:
    return project.path or replace(project.workspace.record, review=Review(), runs=())


def opening_with(grammar: str, *corpora: str) -> Opening:
    return Record(grammar, corpora=tuple(map(CorpusEntry, corpora)))


def paths_of(opening: Opening) -> list[Path]:
    """Return the project file, or else the first path of the grammar and then the corpora."""
    if isinstance(opening, Path):
        return [opening]
    return [Path(opening.grammar), *(Path(entry.path) for entry in opening.corpora)]


def open_project(opening: Opening) -> Project:
    return Project.open(opening) if isinstance(opening, Path) else project_of(Workspace.read(opening))


@dataclass
class Settings:
    recent: list[Opening] = field(default_factory=list)
    view: dict[str, str] = field(default_factory=dict)  # theme, layout and the encoder's name
    # Not a project's setting: opening a file that someone sent must not connect to their machine.
    scheduler: str = ""
    writable: bool = True  # a newer version's file is left as it is

    def remember(self, opening: Opening) -> None:
        paths = paths_of(opening)  # the grammar alone was only a step on the way to this
        others = [old for old in self.recent if paths_of(old) not in (paths, paths[:1])]
        self.recent = [opening, *others][:MAX_RECENT]
        self.save()

    def save(self) -> None:
        recent = [{"project": str(each)} if isinstance(each, Path) else record_fields(each) for each in self.recent]
        stored = heading("settings", VERSION) | {"recent": recent, "view": self.view, "scheduler": self.scheduler}
        with contextlib.suppress(OSError, InputError):
            if self.writable:
                home().mkdir(parents=True, exist_ok=True)
                write_atomically(home() / "settings.json", dump_fields(stored))


def home() -> Path:
    """Return the folder for settings."""
    return Path(os.environ.get("WORKBENCH_HOME") or platformdirs.user_config_dir("grammar-workbench", False))


def load_settings() -> Settings:
    try:
        top = load_fields(read_text(home() / "settings.json").text, "settings.json", "settings", VERSION)
        view = {key: value for key, value in top.part("view").values.items() if isinstance(value, str)}
        return Settings(list(map(_opening, top.parts("recent"))), view, top.get("scheduler", str) or "")
    except InputError as error:
        return Settings(writable=error.problems[0].kind != "version")


def _opening(part: Fields) -> Opening:
    project = part.get("project", str)
    return Path(project) if project else read_record(part, Path())
