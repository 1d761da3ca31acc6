"""Every public name is documented, stands in the reference, and has examples that run."""

import doctest
import inspect
import re
from enum import Enum
from importlib import import_module
from pathlib import Path

import pytest
import typer

import ijsp
from ijsp import capi, cli
from ijsp._native import header
from ijsp.cli.endings import Code

from surface import MODULES, json_keys, members

DOCS = Path(__file__).parents[1] / "docs"
C_FUNCTIONS = {function.name: function for function in header.functions()}
C_CONSTANTS = {name: int(value, 0) for name, value, _ in header.constants()}


def described_in(value, *sections):
    """The names that have a description in these sections of a NumPy-style docstring."""
    parts = re.split(r"^(\w+)\n-+\n", inspect.cleandoc(value.__doc__ or ""), flags=re.M)
    texts = [
        text for title, text in zip(parts[1::2], parts[2::2], strict=True) if title in sections
    ]
    return set(re.findall(r"^\**(\w+)\n    \S", "\n".join(texts), re.M))


def own_member(kind, name):
    """The function or property that our code defines under this name, or None for a field."""
    member = inspect.getattr_static(kind, name, None)
    for wrapped in "__func__", "fget", "func":
        member = getattr(member, wrapped, member)
    return member if inspect.isfunction(member) else None


def arguments_of(function):
    return set(inspect.signature(function).parameters) - {"self", "cls"}


def faults_of_function(label, function):
    if not function.__doc__:
        yield f"{label} has no docstring"
    for name in arguments_of(function) ^ described_in(function, "Parameters"):
        yield f"{label} and its docstring differ in the argument {name}"


def faults_of_class(label, kind):
    if not kind.__doc__ or kind.__doc__.startswith(f"{kind.__name__}("):  # a dataclass's default
        yield f"{label} has no docstring"
    fields = described_in(kind, "Parameters", "Attributes")
    for name in kind.__members__ if issubclass(kind, Enum) else members(kind):
        member = own_member(kind, name)
        if member is None:
            missing = {name} - fields
        elif name in ("__init__", "__new__"):
            # A class that only ijsp makes has its arguments described as what they become.
            missing = arguments_of(member) - fields - set(members(kind))
        else:
            missing = set()
            yield from faults_of_function(f"{label}.{name}", member)
        yield from (f"{label} does not describe {each}" for each in missing if each[0] != "_")


@pytest.mark.parametrize("module_name", MODULES)
def test_every_name_and_argument_is_documented(module_name):
    module, faults = import_module(module_name), []
    assert module.__doc__
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.isclass(value):
            faults += faults_of_class(name, value)
        elif inspect.isfunction(value):
            faults += faults_of_function(name, value)
        elif module is not capi and name not in described_in(module, "Attributes"):
            faults.append(f"{name} is not among the module's attributes")
    assert faults == []


def test_the_header_documents_every_c_function_and_constant():
    text = header.PATH.read_text(encoding="utf-8")
    assert list(C_FUNCTIONS) == re.findall(r"static inline [^(]*\bijsp_(\w+)\(", text)
    assert list(C_CONSTANTS) == re.findall(r"#define IJSP_(\w+) \d", text)
    for function in C_FUNCTIONS.values():
        assert function.description, function.name
        assert all(function.parameters.values()), function.name


@pytest.mark.parametrize("name", capi.__all__)
def test_capi_has_its_documentation_from_the_header(name):
    value = getattr(capi, name)
    if isinstance(value, int):
        assert C_CONSTANTS[name] == value
    elif not inspect.isfunction(value):
        assert C_FUNCTIONS[name].description in value.__doc__
        assert len(described_in(value, "Parameters")) == len(value.argtypes)


def test_the_reference_shows_every_public_name():
    text = "".join(page.read_text(encoding="utf-8") for page in (DOCS / "reference").glob("*.md"))
    shown = re.findall(r"^::: (\S+)", text, re.M)
    # A submodule is shown with all its names unless it lists some, and ijsp with its constants.
    names = [f"ijsp.{name}" for name in set(ijsp.__all__) - described_in(ijsp, "Attributes")]
    assert sorted(shown) == sorted([*MODULES, *names])
    for name, listed in re.findall(r"^::: (\S+)\n.*\n +members: \[(.*)\]", text, re.M):
        module = import_module(name)
        assert {*listed.split(", "), *described_in(module, "Attributes")} == set(module.__all__)


def test_every_module_with_public_names_is_checked():
    modules = {f"ijsp.{name}" for name in ijsp._LAZY_MODULES}
    assert modules <= set(MODULES)


# The oldest typer loses the help of an argument under a newer click, so the run on it is left out.
@pytest.mark.no_sanitizers
def test_every_command_and_flag_has_a_help_text():
    for name, command in typer.main.get_command(cli.app).commands.items():
        assert command.help, name
        for parameter in command.params:
            assert (parameter.help or "").split("[default")[0].strip(), (name, parameter.name)


def test_the_reference_has_every_exit_code():
    rows = re.findall(r"^\| (\d+) \|", (DOCS / "reference.md").read_text(encoding="utf-8"), re.M)
    assert list(map(int, rows)) == sorted(Code)


def test_the_reference_has_every_released_json_key():
    page = (DOCS / "reference" / "json.md").read_text(encoding="utf-8")
    keys = {path.rpartition("/")[2] for paths in json_keys().values() for path in paths}
    assert [key for key in sorted(keys) if f"`{key}`" not in page] == []


def with_examples():
    """The modules, functions, classes and members whose docstrings have an example, by name."""
    found = {}
    for module in map(import_module, MODULES):
        found[module.__name__] = module
        for name in module.__all__:
            value = found[f"{module.__name__}.{name}"] = getattr(module, name)
            for member in members(value) if inspect.isclass(value) else ():
                found[f"{module.__name__}.{name}.{member}"] = own_member(value, member)
    return {name: value for name, value in found.items() if ">>>" in (value.__doc__ or "")}


EXAMPLES = with_examples()


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(
        EXAMPLES[name].__doc__, {"ijsp": ijsp}, name, "", 0
    )
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted and not outcome.failed
