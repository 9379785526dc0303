"""The list of notations, and finding the one that some files or a grammar are in."""

from collections.abc import Mapping, Sequence

from workbench.files.text import TextFile
from workbench.grammar.grammar import Grammar
from workbench.notations.assistants.alexa.notation import AlexaNotation
from workbench.notations.assistants.ovos.notation import OvosNotation
from workbench.notations.assistants.rhasspy.notation import RhasspyNotation
from workbench.notations.base import Notation
from workbench.notations.dialects.bnf import Bnf
from workbench.notations.dialects.columns import Columns
from workbench.notations.dialects.dcg import Dcg
from workbench.notations.dialects.departures import departing
from workbench.notations.dialects.handwriting import Handwriting as Handwriting  # for marking
from workbench.notations.dialects.textbook import Textbook
from workbench.notations.embedded.notation import PythonNotation
from workbench.notations.home_assistant.notation import HomeAssistantNotation
from workbench.notations.jsgf.notation import JsgfNotation
from workbench.notations.nltk.notation import NltkNotation
from workbench.notations.srgs.notation import AbnfNotation, XmlNotation
from workbench.treebank.grammar import holds_trees

# It is also the one in which project files store rules, and in which a treebank's grammar is written.
DEFAULT_NOTATION: Notation = NltkNotation()
_TEXTBOOK, _BNF = Textbook(), Bnf()
_OF_RULES = Dcg(), _BNF, DEFAULT_NOTATION, _TEXTBOOK, Columns()


def _in_string(files: Sequence[TextFile], choices: Mapping[str, str]) -> Notation | None:
    found = NOTATIONS.get(choices.get("notation", "")) or _recognised(files[0], _OF_RULES)
    return found and _fitted(found, files, choices, DEFAULT_NOTATION)


_PYTHON = PythonNotation(_in_string, DEFAULT_NOTATION)
_ASSISTANTS = RhasspyNotation(), OvosNotation(), AlexaNotation()
_ALL = JsgfNotation(), AbnfNotation(), XmlNotation(), HomeAssistantNotation(), *_ASSISTANTS, _PYTHON, *_OF_RULES
NOTATIONS = {notation.name: notation for notation in _ALL}
_SUFFIXES = *(each.suffixes for each in _ALL), *(each.shared_suffixes for each in _ASSISTANTS)
GRAMMAR_SUFFIXES = tuple(dict.fromkeys(suffix for own in _SUFFIXES for suffix in own))


def recognised_notation(file: TextFile) -> Notation | None:
    """Return the notation of a file, or None if it does not look like a grammar."""
    return _recognised(file, _ALL)


def is_treebank(file: TextFile) -> bool:
    """Whether a file holds trees. An assistant's templates may open with brackets as well."""
    return holds_trees(file) and not (_recognised(file, _ASSISTANTS) or _possible_assistant(file))


def _possible_assistant(file: TextFile) -> Notation | None:
    return next((notation for notation in _ASSISTANTS if notation.may_be(file)), None)


def _recognised(file: TextFile, notations: Sequence[Notation]) -> Notation | None:
    return next((notation for notation in notations if notation.recognise(file)), None)


def notation_for_files(
    files: Sequence[TextFile], choices: Mapping[str, str], before: Notation | None = None
) -> Notation:
    """Decide one notation for all files: the one chosen, or the first that is recognised, or that `before` an edit."""
    found, named = next(filter(None, map(recognised_notation, files)), None), choices.get("notation")
    if files[0].source.lower().endswith((".py", ".ipynb")) and found not in (DEFAULT_NOTATION, _TEXTBOOK):
        found = _PYTHON
    found = found or _possible_assistant(files[0])
    if named and found is not _PYTHON:
        found = NOTATIONS[named]
    return _fitted(found or NOTATIONS[(before or DEFAULT_NOTATION).name], files, choices, before)


def _fitted(
    found: Notation, files: Sequence[TextFile], choices: Mapping[str, str], before: Notation | None
) -> Notation:
    """Files with arrows are NLTK's, unless they depart from it."""
    if found.name == choices.get("notation") or not any(found is each for each in (DEFAULT_NOTATION, _TEXTBOOK, _BNF)):
        return found.fitted(files, choices)
    is_known = before is not None and before.name in (_TEXTBOOK.name, _BNF.name)
    return departing(files, choices, is_bnf=found is _BNF, is_known=is_known) or DEFAULT_NOTATION


def notation_of(grammar: Grammar) -> Notation:
    return grammar.dialect if isinstance(grammar.dialect, Notation) else NOTATIONS[grammar.notation]


def looks_like_rule(line: str) -> bool:
    """Whether a line begins a rule, in a notation whose rules cannot be mistaken for sentences."""
    notations = (each for each in _ALL if each is DEFAULT_NOTATION or not (each.has_layout or each.is_guessed))
    firsts = (next(notation.highlight(line), None) for notation in notations)
    return any(first and first.style == "mother" for first in firsts)
