"""The public API is a promise. After adding to it, run this file as a script to record the addition."""

import ast
import dataclasses
import inspect
import re
import tomllib
from importlib import metadata

import workbench as wb
from tests.support import DATA, ROOT
from workbench.acquisition.suggestion import RANKERS
from workbench.cli import suggest, train
from workbench.training.options import METHODS, STARTS
from workbench.training.run import LEARNERS


def signature(function):
    found = inspect.signature(function)
    plain = [each.replace(annotation=each.empty) for each in found.parameters.values() if each.name[0] != "_"]
    return re.sub(r"<.*?>", "...", str(found.replace(parameters=plain, return_annotation=found.empty)))


def described(name, value):
    if inspect.isfunction(value):
        yield name + signature(value)
    elif inspect.isclass(value):
        yield name + (signature(value) if value.__name__ in MADE_BY_USERS else "")
        fields = [each.name for each in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
        own = [key for base in value.__mro__ if base.__module__.startswith("workbench") for key in vars(base)]
        for key in sorted(key for key in {*fields, *own, *assigned(value)} if key[0] != "_"):
            member = inspect.getattr_static(value, key, None)
            member = getattr(member, "__func__", member)
            yield f"{name}.{key}" + (signature(member) if inspect.isfunction(member) else "")
    else:
        yield name


def assigned(kind):
    source = (
        inspect.getsource(kind.__init__)
        if inspect.isfunction(kind.__init__) and not dataclasses.is_dataclass(kind)
        else ""
    )
    return re.findall(r"self\.(\w+)(?=(?:, self\.\w+)*(?::[^=\n]+)? = )", source)


# The other classes are results, whose constructors are not public.
MADE_BY_USERS = {
    *(
        "Cluster",
        "Corpus",
        "CorpusOptions",
        "Edit",
        "FeatureChart",
        "GeneratorOptions",
        "Grammar",
        "Group",
        "MarkingOptions",
        "Parser",
        "Project",
        "Pruning",
        "Repeat",
    ),
    *("Rule", "Sentence", "SentenceSource", "TrainingOptions", "Tree", "Trellis", "Word"),
}


def api():
    modules = {"": wb, "language_model.": wb.language_model}
    names = ((prefix + name, getattr(module, name)) for prefix, module in modules.items() for name in module.__all__)
    return [line for name, value in sorted(names, key=lambda pair: pair[0]) for line in described(name, value)]


def test_the_api_is_the_recorded_one():
    assert api() == (DATA / "api.txt").read_text("utf-8").splitlines()


def test_released_constructors_still_work(demo):
    rule = wb.Rule("N", (wb.Word("tea"),))
    for decision in wb.Decision(True, rule, (rule,)), wb.Decision(accepted=True, hypothesis=rule, rules=(rule,)):
        assert (decision.rules, decision.edits) == ((rule,), (wb.Edit.add(rule),))
    assert wb.Impact(demo, demo, *[()] * 7, examples=()).edits == ()


def test_the_command_line_offers_every_ranker_method_and_start():
    assert (list(suggest.Ranker), tuple(train.Method), tuple(train.Start)) == (list(RANKERS), METHODS, STARTS)
    assert tuple(LEARNERS) == METHODS


def test_the_window_and_the_command_line_do_not_reach_into_a_project():
    files = (path for name in ("gui", "cli") for path in (ROOT / "workbench" / name).rglob("*.py"))
    assert not [path.name for path in files if re.search(r"\w\.workspace\b", path.read_text("utf-8"))]


def test_the_dependencies_are_exactly_what_is_imported():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = project["dependencies"] + [r for e in ("cluster", "model") for r in project["optional-dependencies"][e]]
    imported = set()
    for node in (
        node for path in (ROOT / "workbench").rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))
    ):
        if isinstance(node, ast.Import | ast.ImportFrom):
            imported.add(getattr(node, "module", node.names[0].name).split(".")[0])
    providers = metadata.packages_distributions()
    used = {name.lower().replace("_", "-") for module in imported - {"workbench"} for name in providers.get(module, ())}
    assert used == {re.split("[<>]", requirement)[0].lower().replace("_", "-") for requirement in declared}


if __name__ == "__main__":
    (DATA / "api.txt").write_text("\n".join(api()) + "\n", "utf-8")
