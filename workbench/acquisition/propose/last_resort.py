"""For a sentence that nothing else repairs: a rule that spells it out, with the categories that do parse in it."""

from collections.abc import Iterable, Sequence

from workbench.acquisition import constants
from workbench.acquisition.graphs.explanations import Explanation, ListedProposals, Weighed
from workbench.acquisition.graphs.proposals import Family, Proposal, goals_of, label_rules
from workbench.acquisition.trials import tree_with
from workbench.execution.steps import Progress, Steps
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule, Symbol, Word
from workbench.grammar.trees import Tree
from workbench.parsing.parser import Parse

_REMARK = "it only spells out the sentence, since nothing smaller was found"


def propose_whole_sentences(failures: Sequence[Parse]) -> Steps[ListedProposals]:
    numbers: dict[tuple[Edit, ...], int] = {}
    explanations = {}
    for done, parse in enumerate(failures):
        yield Progress("Spelling out the other sentences", done, len(failures))
        goal = goals_of(parse)[0]
        edits = (Edit.add(Rule(goal, spelt_out(goal, parse.fragments))), *label_rules(parse))
        explanations[parse] = [Explanation(0.0, ((numbers.setdefault(edits, len(numbers)), 0, len(parse.tokens)),))]
    return ListedProposals(list(map(last_resort, numbers)), explanations, tree_with)


def last_resort(edits: tuple[Edit, ...]) -> Weighed:
    proposal = Proposal(edits, remark=_REMARK, resembles=(), needs_review=True)
    return Weighed(proposal, constants.UNLIKE_ANY_RULE, 0.0, Family.LAST_RESORT)


def spelt_out(mother: str, fragments: Iterable[Tree | str]) -> tuple[Symbol, ...]:
    """Return the categories of some fragments, and their bare words. The mother alone would add nothing."""
    parts = tuple(fragments)
    while len(parts) == 1 and isinstance(parts[0], Tree) and _category(parts[0]) == mother:
        parts = parts[0].children
    return tuple(_category(part) if isinstance(part, Tree) else Word(part) for part in parts)


def _category(tree: Tree) -> str:
    return tree.rule.lhs if tree.rule else tree.label
