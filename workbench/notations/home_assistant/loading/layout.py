"""Finding the files that belong to a folder of templates."""

import contextlib
import os
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from workbench.files.folders import files_below
from workbench.files.text import TextFile, read_text
from workbench.problems import InputError, Problem

NAME = "home-assistant"  # of the notation
SUFFIXES = (".yaml", ".yml")
BUILT_IN = "built-in"  # the source of the language that lies under a user's files
CUSTOM, CONFIGURATION, AUTOMATIONS = "custom_sentences", "configuration.yaml", "automations.yaml"
STORAGE, SECRETS = ".storage", "secrets.yaml"
SCHEMA, RESPONSES = "intents.yaml", "responses"
TEMPLATE_KEYS = re.compile(
    r"""^["']?(?:intents|expansion_rules|skip_words)["']? *:|^data:\s.*\bsentences:""", re.M | re.S
)
_TEST_KEYS = re.compile(r"""^["']?(?:tests|entities|areas|floors)["']? *:""", re.MULTILINE)
_FAILURES = "_test_failures"  # sentences that should work, and are known not to
FIXTURES = "_fixtures.yaml"  # the devices of all the tests beside it
_LANGUAGE = re.compile(r"^language *:", re.MULTILINE)
_MOST_LOOKED_AT, _HEAD = 20, 10_000  # files, and bytes of one
_PARENTS = ("sentences", CUSTOM)
_CONVERSATION = re.compile(r"""^conversation *:|\b(?:trigger|platform) *: *["']?conversation\b""", re.MULTILINE)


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
    homes = {Path(path): found for path in paths if (found := _files_of_home(Path(path)))}
    roots = [path if path in homes else _chosen(path) for path in map(Path, paths)]
    inside = {root: homes.get(root) or yaml_files(root) for root in roots}
    if not all(inside.values()) or not (homes or any(map(_holds_templates, roots))):
        return None
    checkouts = [root for root in roots if root not in homes and _language_folder(root)]
    own = [root for root in roots if root not in checkouts]
    files: list[Path] = []
    # Somebody's own sentences are not about the tests' devices, so until they bring names, any words count as one.
    with_tests = not own or bool(checkouts and not homes and any(map(_holds_names, own)))
    for root in checkouts:
        files += _shared_files(root, with_tests)
    files += [file for root in checkouts + own for file in inside[root]]
    named: dict[str, str] = {}
    for file in files:
        named.setdefault(os.path.realpath(file), str(file))
    return list(named.values())  # the first names the grammar


def home_of(path: Path) -> Path | None:
    """Return the config folder that a path stands for: itself, its main files, or its folders of custom sentences."""
    if not os.path.isdir(path):  # noqa: PTH112
        folder = _above(path, 1) if path.name in (CONFIGURATION, AUTOMATIONS) else None
    else:
        folder = _above(path, 1 if _name(path) == CUSTOM else 2 if _name(_above(path, 1)) == CUSTOM else 0)
    if folder is None or (folder / CONFIGURATION).is_file():
        return folder
    others = (folder / AUTOMATIONS, folder / STORAGE)
    return folder if (folder / CUSTOM).is_dir() and any(each.exists() for each in others) else None


def _files_of_home(path: Path) -> list[Path]:
    """List what a home's sentences and names stand in, if a path stands for a config folder."""
    if (home := home_of(path)) is None:
        return []
    from workbench.notations.home_assistant.loading.configuration import configuration_on_disk
    from workbench.notations.home_assistant.loading.registries import REGISTRIES

    configuration = configuration_on_disk(home, [path] * path.is_file())
    if _name(_above(path, 1)) == CUSTOM:
        sentences = yaml_files(path)
    else:
        folders = [each for each in _folders_in(home / CUSTOM) if yaml_files(each)]
        codes = [
            each
            for each in (configuration.code, configuration.code.partition("-")[0])
            if (home / CUSTOM / each) in folders
        ]
        folders = [home / CUSTOM / codes[0]] if codes else folders
        sentences = [*(yaml_files(_only(home, folders)) if folders else ()), *yaml_files(home / CUSTOM, "*")]
    registries = [file for name in REGISTRIES if (file := home / STORAGE / name).is_file()]
    return [*sentences, *map(Path, configuration.sources), *registries]


def _folders_in(parent: Path) -> list[Path]:
    return [folder for folder in sorted(parent.iterdir()) if folder.is_dir()] if parent.is_dir() else []


def custom_language(file: str) -> str | None:
    """Return the folder of `custom_sentences` that a file lies in. It is empty for no folder, and None outside."""
    parts = os.path.abspath(file).split(os.sep)[:-1]  # noqa: PTH100, PTH206  # Path is slow
    return "".join(parts[parts.index(CUSTOM) + 1 :][:1]) if CUSTOM in parts else None


def is_read_only(source: str) -> bool:
    """Whether only Home Assistant may change a file."""
    return source == BUILT_IN or Path(source).parent.name == STORAGE


def is_own_file(source: str) -> bool:
    """Whether a file is a user's, and neither the built-in language nor a checkout's."""
    if source == BUILT_IN:
        return False
    if custom_language(source) is not None:
        return True
    above = ((_name(_above(Path(source), levels)), _above(Path(source), levels + 1)) for levels in (1, 2, 3))
    return not is_in_checkout(source) and not any(
        name in ("rules", "lists", "tests") and (root / "sentences").is_dir() for name, root in above
    )


def _holds_templates(path: Path) -> bool:
    """Whether a path is a YAML file, or a folder with one that has the keys of templates."""
    if not path.is_dir() or _language_folder(path):
        return True
    for file in yaml_files(path)[:_MOST_LOOKED_AT]:
        with contextlib.suppress(InputError):
            if TEMPLATE_KEYS.search(text := read_text(file).text) or _CONVERSATION.search(text):
                return True
    return False


def _holds_names(path: Path) -> bool:
    for file in yaml_files(path):
        with contextlib.suppress(InputError):
            if _TEST_KEYS.search(read_text(file).text):
                return True
    return False


def tests_of(path: str) -> str | None:
    """Return the tests that belong to a checkout's language, or to a part of it."""
    if home_of(Path(path)):
        return None
    root = _chosen(Path(path))
    if (folder := _language_folder(root)) is None or not yaml_files(root):
        return None
    tests = _above(folder, 2) / "tests" / _name(folder) / os.path.relpath(root, folder)
    return str(tests) if tests.exists() else None


def languages_in(path: Path) -> list[Path]:
    """List the folders of the languages, if a path is a checkout's root or a folder of languages."""
    if not os.path.isdir(path):  # noqa: PTH112  # unlike Path's, it takes overlong names for missing files
        return []
    parents = [CUSTOM] if home_of(path) else _PARENTS
    parent = path if _name(path) in _PARENTS else next((path / n for n in parents if (path / n).is_dir()), None)
    if parent is None or (parent == path and yaml_files(parent, "*")):
        return []
    return [folder for folder in _folders_in(parent) if yaml_files(folder)]


def _chosen(path: Path) -> Path:
    """Go down to the only language. Raises InputError if there are several."""
    return _only(path, languages_in(path) or [path])


def _only(path: Path, folders: Sequence[Path]) -> Path:
    first, *others = folders
    if others:
        names, example = [each.name for each in folders], next((each for each in folders if each.name == "en"), first)
        message = f"which language? Give its folder, such as {example}. There are {', '.join(names)}"
        raise InputError([Problem(str(path), 1, message, kind="language")])
    return first


def _language_folder(path: Path) -> Path | None:
    """Return `sentences/LANGUAGE`, if a path is that folder or lies in it."""
    parents = os.path.abspath(path).split(os.sep)[-2:-5:-1]  # noqa: PTH100, PTH206  # Path is slow
    folders = (_above(path, levels) for levels, name in enumerate(parents) if name == "sentences")
    return next((each for each in folders if each.is_dir()), None)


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
    yield from yaml_files(folder, "_*")
    for name, pattern in ("rules", f"{code}/*"), ("lists", "*"), ("lists", f"{code}/*"):
        yield from yaml_files(checkout / name, pattern)
    if by_intent := any(yaml_files(folder, "*/*")):
        yield from yaml_files(checkout / SCHEMA)
        yield from yaml_files(checkout / RESPONSES / code, "*.yaml") if (checkout / SCHEMA).is_file() else ()
    if with_tests:  # where each test file has its own devices, a file of fixtures is left over from earlier
        yield from yaml_files(checkout / "tests" / code, "*/*" if by_intent else "*") or yaml_files(
            checkout / "tests" / code, "*"
        )


def yaml_files(path: Path, pattern: str = "") -> list[Path]:
    if not os.path.isdir(path):  # noqa: PTH112
        return [path] if path.suffix.lower() in SUFFIXES and os.path.lexists(path) else []
    found = (file for file in (path.glob(pattern) if pattern else files_below(path)) if file.suffix.lower() in SUFFIXES)
    shown = {file for file in found if not any(map(_is_hidden, file.parts[len(path.parts) :]))}
    hidden = path.rglob("*.yaml") if not pattern and custom_language(str(path / "_")) else ()  # it loads them too
    return sorted(file for file in shown.union(hidden) if file.is_file() and not is_secret(file))


def is_secret(path: str | Path) -> bool:
    """Whether a path leads to a home's secrets, or to what Home Assistant stores."""
    return any(each.name == SECRETS or STORAGE in each.parts for each in (Path(path), Path(os.path.realpath(path))))


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX"))


def folder_name(file: str) -> str:
    """Return the name of a file's folder, which may be its intent."""
    return _name(Path(file).parent)


@lru_cache(maxsize=20_000)  # every reading asks about each of hundreds of files
def _above(path: Path, levels: int) -> Path:
    return Path(os.path.normpath(path.joinpath(*[".."] * levels)))


def _name(path: Path) -> str:
    return os.path.basename(os.path.abspath(path))  # noqa: PTH100, PTH119  # it must resolve .., but no link
