"""Prints the oldest allowed version of each dependency, as constraints for pip."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"].get("cluster", []):
    print(requirement.replace(">=", "=="))
