"""The proposer for sentences with gold trees: the rules and words that the trees use and the grammar lacks."""

import contextlib
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from workbench.acquisition.graphs.explanations import Explanation, ListedProposals, Weighed
from workbench.acquisition.graphs.proposals import Family, Proposal
from workbench.acquisition.propose.edits.generalising import as_patterns
from workbench.acquisition.propose.edits.style import Style
from workbench.execution.steps import Progress, Steps
from workbench.grammar.edits import Edit
from workbench.grammar.rules import Rule
from workbench.grammar.trees import Tree
from workbench.parsing.compiled import ChartForest, ChartTooLarge
from workbench.parsing.gold import gold_nodes, right_side
from workbench.parsing.parser import Parse


def propose_from_trees(failures: Sequence[Parse]) -> Steps[ListedProposals]:
    """Give each sentence one explanation: all that its tree needs."""
    needs = {}
    for done, parse in enumerate(failures):
        yield Progress("Reading the gold trees", done, len(failures))
        with contextlib.suppress(ChartTooLarge):
            needs[parse] = _lacking(parse)
    uses = Counter(rule for lacking in needs.values() for rule, _, _ in lacking)
    edits = {rule: Edit.add(rule) for rule in uses}
    if any(rule.is_pattern for rule in failures[0].grammar.rules):
        edits |= yield from as_patterns(Style(failures[0].parser.compiled), uses)
    numbers = {edit: number for number, edit in enumerate(dict.fromkeys(edits.values()))}
    explanations = {
        parse: [Explanation(0.0, tuple((numbers[edits[rule]], start, end) for rule, start, end in lacking))]
        for parse, lacking in needs.items()
        if lacking
    }
    hypotheses = [Weighed(_proposal(edit), 1.0, 0.0, Family.ATTESTED) for edit in numbers]
    return ListedProposals(hypotheses, explanations, partial(_gold_tree, edits))


def _proposal(edit: Edit) -> Proposal:
    if edit.old:
        return Proposal((edit,), "several", f"widens line {edit.old.line} to what the gold trees have", (edit.old,))
    return Proposal((edit,), remark=f"the gold trees have {'each form of ' * edit.rule.is_pattern}it")


def _lacking(parse: Parse) -> list[tuple[Rule, int, int]]:
    """List the rules that a sentence's gold tree needs, each with its span."""
    compiled, tokens, start = parse.parser.compiled, parse.tokens, parse.grammar.start
    assert isinstance(parse.sentence.gold, Tree)
    nodes = gold_nodes(parse.sentence.gold, compiled)
    forest = ChartForest(compiled, tokens, *compiled.seeds(compiled.matches(tokens)))
    unbuilt = parse.parser.gold_matcher.unbuilt(nodes, forest) if nodes[-1].end == len(tokens) else []
    # Above a root without a label anything may stand, so only its words and its one daughter say what is missing.
    wanted = (node for node in unbuilt if node.label or (len(node.daughters) == 1 and not node.bare))
    rules = ((Rule(node.label or start, tuple(right_side(node, tokens))), node.start, node.end) for node in wanted)
    return [each for each in rules if each[0].rhs != (start,) or each[0].lhs != start]


def _gold_tree(edits: Mapping[Rule, Edit], parse: Parse, rules: Sequence[Rule]) -> Tree:
    """Return the gold tree, in which the nodes that new rules build have those rules."""
    lacking = ((edits[rule].rule, start, end) for rule, start, end in _lacking(parse))
    new = {(rule.lhs, start, end): rule for rule, start, end in lacking if rule in rules}

    def marked(node: Tree, start: int) -> Tree:
        children, end = list[Tree | str](), start
        for child in node.children:
            children.append(marked(child, end) if isinstance(child, Tree) else child)
            end = last.end if isinstance(last := children[-1], Tree) else end + 1
        return Tree(node.label, tuple(children), start, end, new.get((node.label, start, end)))

    assert isinstance(parse.sentence.gold, Tree)
    return marked(parse.sentence.gold, 0)
