"""The ``ijsp`` command."""

import os
import sys
import warnings

import typer
from typer.core import TyperCommand

from ijsp._version import __version__
from ijsp.cli import (
    endings,
    explaining,
    inspecting,
    instances,
    options,
    projects,
    promising,
    schedules,
    solving,
    streams,
    studies,
    what_if,
    words,
)
from ijsp.cli.help import in_sections
from ijsp.cli.project_defaults import with_project_defaults
from ijsp.errors import Notice

app = typer.Typer(
    help="Job shop scheduling with interval durations and due dates.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
#: The commands that heed a project's [solve]. A plan is judged by what it was made for.
_CLASSES: dict[object, type[TyperCommand]] = {
    solving.solve: with_project_defaults(base=in_sections(solving.SECTIONS)),
    schedules.check: with_project_defaults(["criterion"]),
    schedules.simulate: with_project_defaults(
        ["criterion", "scenarios", "distribution", "correlation", "execution", "seed", "threads"]
    ),
    explaining.explain: with_project_defaults(
        ["criterion", "scenarios", "distribution", "correlation", "execution", "seed", "threads"]
    ),
    promising.promise: with_project_defaults(
        promising.PROJECT_KEYS, in_sections(promising.SECTIONS)
    ),
    what_if.what_if: with_project_defaults(what_if.PROJECT_KEYS, in_sections(what_if.SECTIONS)),
}
for command in (
    solving.solve,
    projects.init,
    inspecting.inspect,
    schedules.check,
    schedules.simulate,
    explaining.explain,
    promising.promise,
    what_if.what_if,
    instances.convert,
    instances.generate,
    studies.study,
    studies.compare,
    studies.tune,
    instances.info,
):
    app.command(cls=_CLASSES.get(command))(options.expand_groups(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"ijsp {__version__}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, help="Show the version."
    ),
) -> None:
    pass


def _show_warning(
    message: Warning | str, category: type[Warning], *_: object, **__: object
) -> None:
    endings.say("notice" if issubclass(category, Notice) else "warning", message)


def _invoke(given: list[str]) -> None:
    """Runs a command without typer's own ending, which gives the code 1 to a closed pipe."""
    command = typer.main.get_command(app)
    prepared = words.with_one_word_spreads(words.with_both_due_factors(given))
    with command.make_context("ijsp", prepared) as context:
        command.invoke(context)


def main(arguments: list[str] | None = None) -> None:
    """Runs a command, and exits with its code."""
    streams.prepare()
    if arguments is None:
        arguments = words.with_wildcards_expanded(sys.argv[1:]) if os.name == "nt" else sys.argv[1:]
    with warnings.catch_warnings(action="default", category=Notice):
        warnings.showwarning = _show_warning
        sys.exit(int(endings.code_of(lambda: _invoke(arguments))))
