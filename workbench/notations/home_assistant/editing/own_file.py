"""The file of custom sentences that takes what cannot be written where its model stands."""

import itertools
from collections.abc import Sequence
from pathlib import PurePath

from workbench.notations.base import Replacement
from workbench.notations.home_assistant.loading.language import Language
from workbench.notations.home_assistant.loading.layout import CUSTOM
from workbench.notations.home_assistant.syntax.documents import Entries
from workbench.notations.home_assistant.syntax.scalars import written
from workbench.notations.home_assistant.syntax.structure import Data, Layout, block_lines, new_file

ADDITIONS = "additions"  # the name of a new file


def has_room(language: Language) -> bool:
    """Whether a user has a file of custom sentences, or a config folder in which one can be made."""
    return bool(language.own_documents or language.home.folder)


def put_in_own_file(language: Language, keys: Sequence[str], data: Data) -> list[Replacement]:
    """Add data under some nested keys: in a file that has that intent or list, or else in one for additions."""
    documents = [each for each in reversed(language.own_documents) if each.values]
    if language.home.folder:  # any other may be somebody else's, and be replaced by their next version
        documents = [
            d for d in documents if _depth(d, keys) >= min(len(keys), 2) or ADDITIONS in PurePath(d.place.source).name
        ]
    if document := max(documents, key=lambda each: _depth(each, keys), default=None):
        source = document.place.source
        return Layout(source, language.lines(source)).add_entry(document, keys, data)
    if language.home.folder is None:
        return []
    for key in reversed(keys[1:]):
        data = {key: data}
    return new_file(_new_source(language), block_lines({"language": written(language.code, '"'), keys[0]: data}))


def _depth(document: Entries, keys: Sequence[str]) -> int:
    inner = document.values.get(keys[0]) if keys else None
    return 0 if inner is None else 1 + (_depth(inner, keys[1:]) if isinstance(inner, Entries) else 0)


def _new_source(language: Language) -> str:
    assert language.home.folder
    folder = language.home.folder / CUSTOM / (language.home.custom_folder or language.code or "en")
    sources = (str(folder / f"{ADDITIONS}{f'_{number}' * (number > 1)}.yaml") for number in itertools.count(1))
    return next(source for source in sources if language.lines(source) == [""])
