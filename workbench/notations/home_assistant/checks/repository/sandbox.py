"""Jinja's sandbox, with a bound on the work. By itself it would let a template loop or grow without end."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from contextvars import ContextVar
from functools import lru_cache, wraps
from typing import Any

from jinja2 import StrictUndefined, Template, Undefined, nodes
from jinja2.exceptions import SecurityError
from jinja2.sandbox import ImmutableSandboxedEnvironment
from jinja2.visitor import NodeTransformer

_LARGEST = 10_000  # number that may make a value: as a factor, an exponent or an argument
_WORK = 200_000  # turns of loops, and characters or items of all values that are computed
_WIDE_FIELD = re.compile(r"[%{][^a-zA-Z\s}]*(\d{5}|\*)")
_left = ContextVar("work left", default=0)


def render(text: str, variables: Mapping[str, Any]) -> str:
    """Raises SecurityError where the template would do too much, and whatever else it fails with."""
    template = _compiled(text)
    _left.set(_WORK)
    return "".join(map(_paid, template.generate(variables)))


def _paid(value: Any) -> Any:
    size = len(value) if isinstance(value, Sized) and not isinstance(value, Undefined) else 0
    _left.set(_left.get() - 1 - (value.bit_length() // 8 if isinstance(value, int) else size))
    if _left.get() < 0:
        raise SecurityError("it computes too much")
    return value


def _turns(items: Iterable[Any]) -> Iterator[Any]:
    return map(_paid, items)


def _refuse_large(*values: Any) -> None:
    for value in values:
        if (isinstance(value, int) and abs(value) > _LARGEST) or (isinstance(value, str) and _WIDE_FIELD.search(value)):
            raise SecurityError("it computes with too large a number")


def _bounded(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a filter. A number that it is applied to may be large, unlike its arguments."""
    first = 1 + hasattr(function, "jinja_pass_arg")

    @wraps(function)
    def bounded(*arguments: Any, **named: Any) -> Any:
        _refuse_large(
            *(each for each in arguments[:first] if isinstance(each, str)), *arguments[first:], *named.values()
        )
        return _paid(function(*arguments, **named))

    return bounded


class _Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset(["*", "**", "+", "%"])

    def call_binop(self, context: Any, operator: str, left: Any, right: Any) -> Any:
        are_numbers = all(isinstance(each, int | float) for each in (left, right))
        if operator == "**" or (operator == "*" and not are_numbers):
            _refuse_large(*(len(each) if isinstance(each, Sized) else each for each in (left, right)))
        elif operator == "%" and not are_numbers:
            _refuse_large(left)
        return _paid(super().call_binop(context, operator, left, right))

    def call(self, context: Any, function: Any, /, *arguments: Any, **named: Any) -> Any:
        _refuse_large(*arguments, *named.values())
        return _paid(super().call(context, function, *arguments, **named))


class _Metering(NodeTransformer):
    """Sends what the sandbox has no hook for through a filter: the items of a loop, and what `~` joins."""

    def generic_visit(self, node: nodes.Node, *arguments: Any, **named: Any) -> nodes.Node:
        node = super().generic_visit(node)
        if isinstance(node, nodes.For):
            node.iter = _through("_turns", node.iter)
        return _through("_paid", node) if isinstance(node, nodes.Concat) else node


def _through(name: str, node: nodes.Node) -> nodes.Filter:
    return nodes.Filter(node, name, [], [], None, None, lineno=node.lineno, environment=_SANDBOX)


_SANDBOX = _Sandbox(undefined=StrictUndefined, optimized=False)
_SANDBOX.filters = {name: _bounded(each) for name, each in _SANDBOX.filters.items()}
_SANDBOX.filters |= {"_turns": _turns, "_paid": _paid}


@lru_cache(maxsize=1024)
def _compiled(text: str) -> Template:
    _left.set(_WORK)  # constants are computed now
    return _SANDBOX.from_string(_Metering().visit(_SANDBOX.parse(text)))
