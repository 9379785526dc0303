"""Finding the files that belong to a folder of templates."""

import contextlib
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from workbench.files.folders import files_below
from workbench.files.text import TextFile, read_text
from workbench.problems import InputError, Problem

NAME = "home-assistant"  # of the notation
SUFFIXES = (".yaml", ".yml")
SCHEMA, RESPONSES = "intents.yaml", "responses"
TEMPLATE_KEYS = re.compile(
    r"""^["']?(?:intents|expansion_rules|skip_words)["']? *:|^data:\s.*\bsentences:""", re.M | re.S
)
_TEST_KEYS = re.compile(r"""^["']?(?:tests|entities|areas|floors)["']? *:""", re.MULTILINE)
_FAILURES = "_test_failures"  # sentences that should work, and are known not to
FIXTURES = "_fixtures.yaml"  # the devices of all the tests beside it
_LANGUAGE = re.compile(r"^language *:", re.MULTILINE)
_MOST_LOOKED_AT, _HEAD = 20, 10_000  # files, and bytes of one
_PARENTS = ("sentences", "custom_sentences")


def holds_tests(file: TextFile) -> bool:
    """Whether a file has tests, or the devices for them."""
    return file.source.lower().endswith(SUFFIXES) and bool(_TEST_KEYS.search(file.text) or _FAILURES in file.source)


def is_stray(path: str, data: bytes) -> bool:
    """Whether a file lies in a checkout's tests, of which only `*.yaml` count, or is a test file by another name."""
    if path.endswith(SUFFIXES[0]):
        return False
    folders = (each for levels in (1, 2) if _name(_above(each := _above(Path(path), levels), 1)) == "tests")
    if any(_has_templates(_above(each, 2) / "sentences" / _name(each)) for each in folders):
        return True
    head = data[:_HEAD].decode(errors="replace")
    return not path.lower().endswith(SUFFIXES) and bool(_TEST_KEYS.search(head) and _LANGUAGE.search(head))


def _has_templates(folder: Path) -> bool:
    return folder.is_dir() and any(folder.rglob("*.yaml"))


def is_known_failures(source: str) -> bool:
    return Path(source).stem == _FAILURES


def files_of(paths: Sequence[str]) -> list[str] | None:
    """List the files that some paths stand for, those of a checkout first. None if they hold no templates."""
    roots = [_chosen(Path(path)) for path in paths]
    if not all(map(_yaml_files, roots)) or not any(map(_holds_templates, roots)):
        return None
    built_in = [root for root in roots if _language_folder(root)]
    own = [root for root in roots if root not in built_in]
    files: list[Path] = []
    # Somebody's own sentences are not about the tests' devices, so until they bring names, any words count as one.
    with_tests = not own or bool(built_in and any(map(_holds_names, own)))
    for root in built_in:
        files += _shared_files(root, with_tests)
    files += [file for root in built_in + own for file in _yaml_files(root)]
    named = {os.path.realpath(file): str(file) for file in reversed(files)}
    # The first file names the grammar.
    return [named[path] for path in dict.fromkeys(map(os.path.realpath, files))]


def _holds_templates(path: Path) -> bool:
    """Whether a path is a YAML file, or a folder with one that has the keys of templates."""
    if not path.is_dir() or _language_folder(path):
        return True
    for file in _yaml_files(path)[:_MOST_LOOKED_AT]:
        with contextlib.suppress(InputError):
            if TEMPLATE_KEYS.search(read_text(file).text):
                return True
    return False


def _holds_names(path: Path) -> bool:
    for file in _yaml_files(path):
        with contextlib.suppress(InputError):
            if _TEST_KEYS.search(read_text(file).text):
                return True
    return False


def tests_of(path: str) -> str | None:
    """Return the tests that belong to a checkout's language, or to a part of it."""
    root = _chosen(Path(path))
    if (folder := _language_folder(root)) is None or not _yaml_files(root):
        return None
    tests = _above(folder, 2) / "tests" / _name(folder) / os.path.relpath(root, folder)
    return str(tests) if tests.exists() else None


def languages_in(path: Path) -> list[Path]:
    """List the folders of the languages, if a path is a checkout's root or a folder of languages."""
    if not os.path.isdir(path):  # noqa: PTH112  # unlike Path's, it takes overlong names for missing files
        return []
    parent = path if _name(path) in _PARENTS else next((path / n for n in _PARENTS if (path / n).is_dir()), None)
    if parent is None or (parent == path and _yaml_files(parent, "*")):
        return []
    return [folder for folder in sorted(parent.iterdir()) if folder.is_dir() and _yaml_files(folder)]


def _chosen(path: Path) -> Path:
    """Go down to the only language. Raises InputError if there are several."""
    first, *others = folders = languages_in(path) or [path]
    if others:
        names, example = [each.name for each in folders], next((each for each in folders if each.name == "en"), first)
        message = f"which language? Give its folder, such as {example}. There are {', '.join(names)}"
        raise InputError([Problem(str(path), 1, message, kind="language")])
    return first


def _language_folder(path: Path) -> Path | None:
    """Return `sentences/LANGUAGE`, if a path is that folder or lies in it."""
    folders = (_above(path, levels) for levels in range(3))
    return next((each for each in folders if _name(_above(each, 1)) == "sentences" and each.is_dir()), None)


def language_of(file: str) -> str | None:
    """Return the name of the language's folder that a file of templates lies in."""
    return _name(folder) if (folder := _language_folder(Path(file))) else None


def part_of(file: str, root: Path) -> tuple[str, ...]:
    """Return a file's path below a checkout's root. It is empty if the file lies elsewhere."""
    path, root = (Path(os.path.abspath(each)) for each in (file, root))  # noqa: PTH100
    return path.relative_to(root).parts if path.is_relative_to(root) else ()


def is_in_checkout(file: str) -> bool:
    return _language_folder(Path(file)) is not None


def _shared_files(root: Path, with_tests: bool) -> Iterable[Path]:
    folder = _language_folder(root)
    assert folder
    checkout, code = _above(folder, 2), _name(folder)
    yield from _yaml_files(folder, "_*")
    for name, pattern in ("rules", f"{code}/*"), ("lists", "*"), ("lists", f"{code}/*"):
        yield from _yaml_files(checkout / name, pattern)
    if by_intent := any(_yaml_files(folder, "*/*")):
        yield from _yaml_files(checkout / SCHEMA)
        yield from _yaml_files(checkout / RESPONSES / code, "*.yaml") if (checkout / SCHEMA).is_file() else ()
    if with_tests:  # where each test file has its own devices, a file of fixtures is left over from earlier
        yield from _yaml_files(checkout / "tests" / code, "*/*" if by_intent else "*") or _yaml_files(
            checkout / "tests" / code, "*"
        )


def _yaml_files(path: Path, pattern: str = "") -> list[Path]:
    if not os.path.isdir(path):  # noqa: PTH112
        return [path] if path.suffix.lower() in SUFFIXES and os.path.lexists(path) else []
    found = (file for file in (path.glob(pattern) if pattern else files_below(path)) if file.suffix.lower() in SUFFIXES)
    return sorted(file for file in found if file.is_file() and not any(map(_is_hidden, file.relative_to(path).parts)))


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX"))


def folder_name(file: str) -> str:
    """Return the name of a file's folder, which may be its intent."""
    return _name(Path(file).parent)


def _above(path: Path, levels: int) -> Path:
    return Path(os.path.normpath(path.joinpath(*[".."] * levels)))


def _name(path: Path) -> str:
    return Path(os.path.abspath(path)).name  # noqa: PTH100  # it must resolve .., but no link
