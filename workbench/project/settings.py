"""What the window remembers between runs. Losing it loses no work, so trouble with it is passed over."""

import contextlib
import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import platformdirs

from workbench.formats.text import write_atomically
from workbench.problems import InputError

VERSION = 1
MAX_RECENT = 10


@dataclass(frozen=True)
class Opening:
    """What to open, and how."""

    grammar: str
    corpus: str | None = None
    tokenized: bool = False
    encoding: str | None = None


@dataclass
class Settings:
    recent: list[Opening] = field(default_factory=list)
    view: dict[str, str] = field(default_factory=dict)  # theme and layout
    writable: bool = True  # a newer version's file is left as it is

    def remember(self, opening: Opening) -> None:
        others = [old for old in self.recent if (old.grammar, old.corpus) != (opening.grammar, opening.corpus)]
        self.recent = [opening, *others][:MAX_RECENT]
        self.save()

    def save(self) -> None:
        stored = {"version": VERSION, "recent": list(map(asdict, self.recent)), "view": self.view}
        with contextlib.suppress(OSError, InputError):
            if self.writable:
                home().mkdir(parents=True, exist_ok=True)
                write_atomically(home() / "settings.json", json.dumps(stored, indent=2).encode())


def home() -> Path:
    """The folder for settings."""
    return Path(os.environ.get("WORKBENCH_HOME") or platformdirs.user_config_dir("grammar-workbench", False))


def load_settings() -> Settings:
    try:
        stored = json.loads((home() / "settings.json").read_bytes())
        if stored["version"] > VERSION:
            return Settings(writable=False)
        view = {key: value for key, value in stored["view"].items() if isinstance(value, str)}
        return Settings(list(map(_opening, stored["recent"])), view)
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return Settings()


def _opening(stored: dict[str, Any]) -> Opening:
    corpus, encoding = (stored[key] and str(stored[key]) for key in ("corpus", "encoding"))
    return Opening(str(stored["grammar"]), corpus, bool(stored["tokenized"]), encoding)
