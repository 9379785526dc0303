"""Home Assistant's built-in languages, from its makers' package home-assistant-intents."""

import json
import re
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import platformdirs

from workbench.files.text import TextFile
from workbench.notations.choices import COMMA
from workbench.notations.home_assistant.loading.layout import BUILT_IN
from workbench.notations.home_assistant.syntax.structure import as_data, block_lines
from workbench.problems import refusal

PACKAGE, _MODULE = "home-assistant-intents", "home_assistant_intents"
_VERSION = re.compile(r"latest|[0-9]{4}(?:\.[0-9]+){2}(?:\.post[0-9]+)?")
_KEPT = ("language", "settings", "intents", "expansion_rules", "lists", "skip_words")
_OTHER_CODES = {"no": "nb", "iw": "he", "zh": "zh-CN", "zh-hans": "zh-CN", "zh-hant": "zh-TW"}
_DOWNLOAD_SECONDS = 120


@dataclass(frozen=True)
class Release:
    """One version of the package: a wheel, or the folder that it is installed in."""

    path: Path
    version: str

    @property
    def _data(self) -> Path | zipfile.Path:
        data = (self.path if self.path.is_dir() else zipfile.Path(self.path)) / _MODULE / "data"
        return data / "homeassistant" if (data / "homeassistant").is_dir() else data  # as in its early versions

    def language_for(self, code: str) -> str | None:
        """Return the language that Home Assistant takes for a code, such as en for en-GB."""
        names = (each.name.removesuffix(".json") for each in self._data.iterdir())
        known, code = {name.lower(): name for name in names}, code.replace("_", "-").lower()
        base = code.partition("-")[0]
        return next(filter(None, (known.get(_OTHER_CODES.get(each, each).lower()) for each in (code, base))), None)

    @cache  # noqa: B019 (there are only a few)
    def file(self, language: str) -> TextFile:
        """Return a language as a file of custom sentences would hold it, without its responses."""
        try:
            whole: dict[str, Any] = json.loads((self._data / f"{language}.json").read_bytes())
            for block in (block for intent in whole["intents"].values() for block in intent["data"]):
                block.pop("metadata", None)
        except (OSError, ValueError, KeyError, TypeError, AttributeError, zipfile.BadZipFile):
            raise refusal(str(self.path), f"its {language}.json cannot be read as a built-in language") from None
        lines = block_lines(as_data({key: whole[key] for key in _KEPT if whole.get(key)}))
        heading = f"# {PACKAGE} {self.version}. Your own files lie over this, which cannot be changed."
        return TextFile("\n".join([heading, *lines, ""]), BUILT_IN)


@cache
def release(wanted: str = "") -> Release:
    """Find the package: the installed one, one at a path, or a version, which pip fetches once. Raises InputError."""
    if not wanted:
        import home_assistant_intents

        path = Path(home_assistant_intents.__file__).parents[1]
    elif _VERSION.fullmatch(wanted) and wanted == release().version:
        return release()
    else:
        path = _fetched(wanted) if _VERSION.fullmatch(wanted) else Path(wanted.replace(COMMA, ","))
        path = path.parent if path.name == _MODULE else path
    try:
        top = path if path.is_dir() else zipfile.Path(path)
        names = [each.name for each in top.iterdir()] if (top / _MODULE / "data").is_dir() else None
    except (OSError, ValueError, zipfile.BadZipFile):
        names = None
    if names is None:
        raise refusal(wanted, f"this is no version of {PACKAGE}, such as 2026.12.1, nor its wheel or its folder")
    versions = (found[1] for name in names if (found := re.fullmatch(rf"{_MODULE}-(.+)\.dist-info", name)))
    return Release(path, next(versions, f"in {path.name}"))


def _fetched(version: str) -> Path:
    folder = platformdirs.user_cache_path("grammar-workbench") / PACKAGE / version
    if version == "latest" or not any(folder.glob("*.whl")):
        wanted = PACKAGE if version == "latest" else f"{PACKAGE}=={version}"
        command = [
            sys.executable,
            "-m",
            "pip",
            "download",
            "--no-deps",
            "--only-binary=:all:",
            "-d",
            str(folder),
            wanted,
        ]
        try:
            subprocess.run(command, capture_output=True, timeout=_DOWNLOAD_SECONDS, check=True)
        except (OSError, subprocess.SubprocessError):
            cause = f"pip could not fetch {wanted}. Check the version, or download its wheel and give that file"
            raise refusal(version, cause) from None
    return max(folder.glob("*.whl"), key=lambda wheel: [int(each) for each in re.findall("[0-9]+", wheel.name)])
