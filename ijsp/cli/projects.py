"""``ijsp init``."""

import os
import sys
from typing import Annotated

from typer import Argument, Option

from ijsp._storage import files
from ijsp.cli import display
from ijsp.errors import InputError
from ijsp.formats.projects import project_file

_USUAL_NAME = "shop.toml"


def init(
    folder: Annotated[
        str, Argument(metavar="[FOLDER]", help="The folder with the CSV files and workbooks.")
    ] = ".",
    output: Annotated[
        str | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help=f"The project file, or - to print it.  [default: {_USUAL_NAME} in the folder]",
        ),
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace an existing project file.")] = False,
) -> None:
    """Draft a project file from the tables in a folder."""
    from ijsp.formats.projects.drafting import draft, entries  # only this command needs them

    tables = files.as_path(folder)
    path = tables / _USUAL_NAME if output is None or output == "-" else files.as_path(output)
    if output == "-":
        sys.stdout.buffer.write(draft.of_folder(tables, path).text.encode())
        return
    if not project_file.is_project(path):
        raise InputError(f"{path}: the name of a project file must end in {project_file.SUFFIX}")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists already; --force replaces it, and --output names another")
    drafted = draft.of_folder(tables, path)
    files.write_atomically(path, drafted.text)
    display.print_facts({"wrote": str(path), **drafted.tables})
    if drafted.questions:
        print(f"\nAnswer these in the file, where each is marked {entries.QUESTION}")
        for question in drafted.questions:
            print(f"- {display.printable(question)}")
    print("\nThen check it with: " + display.printable(f"ijsp inspect {path}"))
