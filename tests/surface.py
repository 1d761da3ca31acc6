"""The public surface of the installed ijsp, as plain data.

`python tests/surface.py` prints it. Its output for each release that added to the surface lies in
tests/samples/, and test_released_interface.py holds the package to them all.
"""

import contextlib
import ctypes
import inspect
import io
import json
import tempfile
from importlib import import_module
from pathlib import Path

import typer

from ijsp import cli

MODULES = (
    "ijsp",
    "ijsp.operators",
    "ijsp.encodings",
    "ijsp.capi",
    "ijsp.planning",
    "ijsp.plot",
    "ijsp.study",
    "ijsp.dispatching",
    "ijsp.dispatching.gym",
)


def parameters(function):
    """Each parameter's name, kind and default, in order."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def described(value):
    if inspect.isfunction(value) or inspect.ismethod(value):
        return parameters(value)
    if hasattr(value, "argtypes"):
        return f"bytes {[ctypes.sizeof(kind) for kind in value.argtypes]}"
    return None


def members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("ijsp")]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    return sorted(name for name in names if name[0] != "_" or name in ("__init__", "__new__"))


def python_names():
    """Each public name and member, with its parameters if it has any."""
    found = {}
    for module_name in MODULES:
        module = import_module(module_name)
        for name in module.__all__:
            value = getattr(module, name)
            found[f"{module_name}.{name}"] = described(value)
            for member in members(value) if inspect.isclass(value) else ():
                found[f"{module_name}.{name}.{member}"] = described(getattr(value, member, None))
    return found


def commands():
    """Each command's positional arguments in order, and its flags with their counts of values."""
    found = {}
    for name, command in typer.main.get_command(cli.app).commands.items():
        options = [p for p in command.params if p.param_type_name == "option"]
        found[name] = {
            "arguments": [[p.name, p.required] for p in command.params if p not in options],
            "required": [p.opts[0] for p in options if p.required],
            "flags": {
                flag: 0 if p.is_flag else p.nargs
                for p in options
                for flag in (*p.opts, *p.secondary_opts)
            },
        }
    return found


def key_paths(value, prefix=""):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, prefix)}
    items = value.items() if isinstance(value, dict) else ()
    return {p for key, item in items for p in {prefix + key, *key_paths(item, f"{prefix}{key}/")}}


def json_keys():
    """The keys that each command prints with --json."""

    def printed(*words):
        with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
            cli.main([*map(str, words), "--json"])
        return sorted(key_paths(json.loads(text.getvalue())))

    with tempfile.TemporaryDirectory() as folder:
        plan, wrong = Path(folder, "plan.json"), Path(folder, "wrong.txt")
        wrong.write_text("0 " * 36)
        return {
            "solve": printed("solve", "i-ft06", "--max-evaluations", 100, "--output", plan),
            "check": printed("check", "i-ft06", plan),
            "check, infeasible": printed("check", "i-ft06", wrong),
            "simulate": printed("simulate", "i-ft06", plan),
            "info": printed("info"),
        }


if __name__ == "__main__":
    parts = {"python": python_names(), "commands": commands(), "json": json_keys()}
    texts = []
    for title, part in parts.items():
        lines = ",\n".join(f'  "{name}": {json.dumps(value)}' for name, value in part.items())
        texts.append(f'"{title}": {{\n{lines}\n}}')
    print("{\n" + ",\n".join(texts) + "\n}")
