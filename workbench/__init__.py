"""Grammar Workbench. The names exported here and by `language_model` are the public API; the rest is private."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from workbench._api import *  # noqa: F403


def __getattr__(name: str) -> Any:
    """Load the API on first use, so that `workbench --help` need not wait for numba."""
    if name == "language_model":
        return import_module("workbench.language_model")
    if name == "__all__" or not (name.startswith("_") or find_spec(f"workbench.{name}")):
        api = import_module("workbench._api")
        if name == "__all__" or name in api.__all__:
            return getattr(api, name)
    raise AttributeError(f"module 'workbench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__getattr__("__all__"))
