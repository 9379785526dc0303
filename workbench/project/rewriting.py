"""Changes across all of a project's files: renaming a category, and replacing text. Each is one step."""

from dataclasses import replace
from typing import NamedTuple

from workbench.execution.steps import Progress, Steps, finish
from workbench.grammar.edits import Edit
from workbench.grammar.sentences import Corpus
from workbench.grammar.trees import Tree
from workbench.notations.names import Mention
from workbench.notations.renaming import Renaming, mentions_in, renaming_steps
from workbench.notations.search import TextSearch
from workbench.notations.text import GrammarText
from workbench.project.grammar_files import with_texts
from workbench.project.project import Project
from workbench.project.review import Decision, Review


class Replaced(NamedTuple):
    """A text after so many matches were replaced, in so many files."""

    text: GrammarText
    matches: int
    files: int


def mentions(project: Project, category: str) -> list[Mention]:
    """List where a project's grammar defines and uses a category, which is given as lists show it."""
    return mentions_in(project.workspace.history.text, category)


def rename_category(project: Project, old: str, new: str) -> int:
    """Rename a category in all of the grammar's files, and in the project's decisions, labels, trees and brackets.

    Returns the number of places that changed. Words, comments and corpora stay as they are. Raises InputError, and
    changes nothing, if the grammar has mistakes, the name is taken, or the notation cannot hold it.
    """
    renaming = finish(renaming_steps(project.workspace.history.text, old, new))
    apply_renaming(project, renaming)
    return renaming.places


def apply_renaming(project: Project, renaming: Renaming) -> None:
    history = project.workspace.history
    history.do(f"Rename {renaming.old} to {renaming.new}", renaming.text, _renamed_review(history.review, renaming))


def _renamed_review(review: Review, renaming: Renaming) -> Review:
    def edits(own: tuple[Edit, ...]) -> tuple[Edit, ...]:
        return tuple(Edit(each.old and renaming.rule(each.old), each.new and renaming.rule(each.new)) for each in own)

    names, annotations = renaming.shown_names, review.annotations
    decisions = (
        Decision(each.accepted, renaming.rule(each.hypothesis), edits(each.edits), edits(each.proposed))
        for each in review.decisions
    )
    labels = {key: names.get(label, label) for key, label in annotations.labels.items()}
    trees, brackets = (
        {
            key: tuple(each._replace(label=names.get(each.label, each.label)) for each in own)
            for key, own in kind.items()
        }
        for kind in (annotations.trees, annotations.brackets)
    )
    return replace(
        review,
        decisions=tuple(decisions),
        notes={renaming.rule(rule): note for rule, note in review.notes.items()},
        annotations=replace(annotations, labels=labels, trees=trees, brackets=brackets),
    )


def outdated_gold(corpus: Corpus, renaming: Renaming) -> int:
    """Count the sentences whose gold has the old name, in files that a renaming leaves alone."""
    own, count = {file.source for file in renaming.text.files}, 0
    for sentence in (each for each in corpus if each.gold is not None and each.source not in own):
        gold = sentence.gold
        count += renaming.old in ([node.label for node in gold.subtrees()] if isinstance(gold, Tree) else [gold])
    return count


def replace_text(project: Project, old: str, new: str, *, match_case: bool = True, whole_words: bool = False) -> int:
    """Replace plain text in all of the grammar's files, as one step. Returns the number of matches."""
    replaced = finish(replacing_steps(project.workspace.history.text, TextSearch(old, match_case, whole_words), new))
    apply_replacing(project, replaced)
    return replaced.matches


def replacing_steps(text: GrammarText, search: TextSearch, new: str) -> Steps[Replaced]:
    """Work out the text with every match replaced. Read-only files are passed over."""
    texts, matches = {}, 0
    for done, file in enumerate(text.files):
        yield Progress("Replacing", done, len(text.files))
        replaced, count = ("", 0) if text.notation.is_read_only(file.source) else search.replaced(file.text, new)
        if count:
            texts[file.source], matches = replaced, matches + count
    return Replaced(with_texts(text, texts), matches, len(texts))


def apply_replacing(project: Project, replaced: Replaced) -> None:
    project.workspace.history.do("Replace All", replaced.text)
