"""Prints each requirement of pyproject.toml at its lowest declared version, for pip install -r.

Only requirements with ">=" count, which leaves out the site's tools.
"""

import tomllib
from pathlib import Path

settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))
groups = [
    settings["build-system"]["requires"],
    settings["project"]["dependencies"],
    *settings["project"]["optional-dependencies"].values(),
]
print(*{each.replace(">=", "==") for group in groups for each in group if ">=" in each}, sep="\n")
