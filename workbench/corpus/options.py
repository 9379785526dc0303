"""The options for reading a corpus. Each one overrides a guess."""

from dataclasses import dataclass, fields
from typing import Literal, TypedDict, get_args

Format = Literal["text", "suite", "csv", "xlsx", "json", "conllu", "trees", "tagged", "vertical", "assist"]
Layout = Literal["lines", "prose"]
Case = Literal["lexicon", "keep", "lower"]
FinalPunctuation = Literal["lexicon", "keep", "drop"]

_CHOICES = {"format": Format, "layout": Layout, "case": Case, "final_punctuation": FinalPunctuation}
_SWITCHES = ("tokenized", "header", "gold")


@dataclass(frozen=True, kw_only=True)
class CorpusOptions:
    """How to read a corpus. What is None is worked out from the file and the grammar."""

    tokenized: bool = False  # one sentence a line or cell, split at white space
    encoding: str | None = None  # of files that are not Unicode
    format: Format | None = None
    layout: Layout | None = None  # whether a line or cell is one sentence, or running prose
    column: str | None = None  # a name, a JSON key, or a number from 1
    sheet: str | None = None  # a name, a number from 1, or "*" for all
    delimiter: str | None = None  # one character, or "tab"
    header: bool | None = None  # whether a table has a row of column names
    case: Case | None = None
    final_punctuation: FinalPunctuation | None = None
    label_column: str | None = None  # the column of gold labels, given as `column` is
    gold: bool = False  # whether a parse must fit its sentence's tree or label

    def __post_init__(self) -> None:
        for name, value in self.to_json().items():
            if not isinstance(value, bool if name in _SWITCHES else str):
                raise ValueError(f"{name} must be {'true or false' if name in _SWITCHES else 'text'}, not {value!r}")
            if name in _CHOICES and value not in (allowed := get_args(_CHOICES[name])):
                raise ValueError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        if self.delimiter not in (None, "tab", "\\t") and (
            len(self.delimiter or "") != 1 or str(self.delimiter) in '"\r\n'
        ):
            raise ValueError(f"delimiter must be 'tab' or one character other than a quote, not {self.delimiter!r}")

    def to_json(self) -> dict[str, str | bool]:
        """Return the options that differ from the defaults, as JSON values."""
        return {f.name: value for f in fields(self) if (value := getattr(self, f.name)) is not f.default}

    @staticmethod
    def from_json(value: object) -> "CorpusOptions":
        """Read options back from JSON values. Raises ValueError for anything that `to_json` would not give."""
        if not isinstance(value, dict):
            raise ValueError("corpus options must be an object of names and values")
        if unknown := value.keys() - {f.name for f in fields(CorpusOptions)}:
            raise ValueError(f"there is no corpus option {min(map(str, unknown))!r}")
        return CorpusOptions(**value)


class Choices(TypedDict, total=False):
    """The fields of `CorpusOptions`, as keywords."""

    tokenized: bool
    encoding: str | None
    format: Format | None
    layout: Layout | None
    column: str | None
    sheet: str | None
    delimiter: str | None
    header: bool | None
    case: Case | None
    final_punctuation: FinalPunctuation | None
    label_column: str | None
    gold: bool
