"""An MkDocs hook that lets the pages link to any file of the repository.

The pages are written for a code host, so their links are relative paths, and some leave docs/.
On the site, the README is the front page, and every other linked file or folder gets a page
under source/. A link to a file that does not exist is left alone, for MkDocs to report.
"""

import posixpath
import re
from collections.abc import Callable
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PICTURES = {".png", ".svg"}
LANGUAGES = {".h": "c", ".pyx": "cython", ".pxd": "cython", ".csv": "text", "": "text"}
LEFT_BY_A_BUILD = re.compile(r"\..*|__pycache__|build|.*\.(so|pyd|egg-info)")
# Code comes first in the pattern, so that brackets inside code are not taken for a link.
CODE_OR_LINK = re.compile(r"^```.*?^```|`[^`\n]*`|\]\((?P<path>[^):#\s]+)(?=[#)])", re.S | re.M)
NOT_SEARCHED = "---\nsearch:\n  exclude: true\n---\n"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Points the links of all pages into the site, and adds the files that they lead to."""
    waiting = [DOCS / page.src_uri for page in files.documentation_pages()]
    waiting.append(ROOT / "README.md")
    done = set()
    while waiting:
        path = waiting.pop()
        if path in done:
            continue
        done.add(path)
        address = address_of(path)
        if path.suffix in PICTURES:
            if files.get_file_from_path(address) is None:
                files.append(File.generated(config, address, abs_src_path=str(path)))
            continue
        markdown = with_site_links(markdown_of(path), path, waiting.append)
        if page := files.get_file_from_path(address):
            page.content_string = markdown
        else:
            files.append(File.generated(config, address, content=markdown))
    return files


def address_of(path: Path) -> str:
    """Where a file or folder of the repository lies among the site's sources."""
    if path == ROOT / "README.md":
        return "index.md"
    is_shown_as_it_is = path.suffix in {".md", *PICTURES}
    if is_shown_as_it_is and path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    # MkDocs and GitHub Pages leave out folders such as .ci, whose names begin with a dot.
    address = "source/" + "/".join(part.lstrip(".") for part in path.relative_to(ROOT).parts)
    return address if is_shown_as_it_is else f"{address}.md"


def markdown_of(path: Path) -> str:
    """A page's own text, a list of a folder's files, or a file's content as a block of code."""
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    heading = f"{NOT_SEARCHED}# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        names = sorted(each.name for each in path.iterdir())
        kept = [name for name in names if not LEFT_BY_A_BUILD.fullmatch(name)]
        return heading + "".join(f"- [`{name}`]({path.name}/{name})\n" for name in kept)
    try:
        text = path.read_text(encoding="utf-8")
    except UnicodeDecodeError:
        return f"{heading}This file is not UTF-8 text. You find it in a clone of the repository.\n"
    language = LANGUAGES.get(path.suffix, path.suffix[1:])
    return f"{heading}````{language}\n{text.rstrip()}\n````\n"


def with_site_links(markdown: str, origin: Path, note: Callable[[Path], None]) -> str:
    """The Markdown of the file `origin` with links that work on the site. Notes each target."""
    folder = posixpath.dirname(address_of(origin)) or "."

    def replaced(match: re.Match[str]) -> str:
        if match["path"] is None:
            return match[0]
        target = (origin.parent / match["path"]).resolve()
        if not (target.exists() and target.is_relative_to(ROOT)):
            return match[0]
        note(target)
        return "](" + posixpath.relpath(address_of(target), folder)

    return CODE_OR_LINK.sub(replaced, markdown)
