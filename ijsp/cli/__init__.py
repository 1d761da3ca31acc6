"""The ``ijsp`` command."""

import io
import sys
import warnings

import typer

from ijsp._version import __version__
from ijsp.cli import instances, options, schedules, solving, studies
from ijsp.cli.help import in_sections
from ijsp.errors import InputError, MissingExtraError, Notice

app = typer.Typer(
    help="Job shop scheduling with interval durations and due dates.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command(cls=in_sections(solving.SECTIONS))(options.expand_groups(solving.solve))
for command in (
    schedules.check,
    schedules.simulate,
    instances.convert,
    instances.generate,
    studies.study,
    studies.tune,
    instances.info,
):
    app.command()(options.expand_groups(command))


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
    print(f"{'notice' if issubclass(category, Notice) else 'warning'}: {message}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    """Runs a command and exits: with 2 on bad input, and with 130 after Ctrl-C."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):  # a legacy console cannot show every name
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(action="default", category=Notice):
        warnings.showwarning = _show_warning
        try:
            given = sys.argv[1:] if arguments is None else arguments
            app(options.with_both_due_factors(given), prog_name="ijsp")
        except (InputError, MissingExtraError, MemoryError) as error:
            message = "there is not enough memory" if isinstance(error, MemoryError) else error
            print(f"error: {message}", file=sys.stderr)
            sys.exit(2)
