"""Users' text in a picture: on one line, of a length that fits, in fonts that can show it."""

import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

from ijsp.errors import notify

_STAND_IN = "?"


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return frozenset()
    # The "Last Resort" font has a box for everything, and bitmap fonts cannot be scaled.
    is_usable = font.scalable and not font.family_name.startswith(("Last", ".Last"))
    return frozenset(font.get_charmap() if is_usable else ())


def _installed() -> Iterator[font_manager.FontEntry]:
    """The upright fonts, and then any that were installed after matplotlib made its list."""
    manager = font_manager.fontManager
    listed = sorted(
        manager.ttflist, key=lambda font: (font.weight not in (400, "normal"), font.name)
    )
    yield from (font for font in listed if font.style == "normal")
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in listed}):
        if _characters(path):
            try:
                manager.addfont(path)
            except (OSError, RuntimeError, NotImplementedError):
                continue
            yield manager.ttflist[-1]


def width(text: str) -> int:
    """In Latin letters."""
    spacing = (character for character in text if unicodedata.category(character) != "Mn")
    return sum(1 + (unicodedata.east_asian_width(character) in ("W", "F")) for character in spacing)


def _shortened(text: str, most: int) -> str:
    text = " ".join(text.split())
    if width(text) <= most:
        return text
    text = text[: 3 * most]
    while width(text) >= most:
        text = text[:-1]
    return text.rstrip() + "…"


class Lettering:
    """The fonts for some texts. Characters that no installed font has get one notice.

    Attributes
    ----------
    fonts
        The families to draw with, as matplotlib's `fontfamily`.
    """

    def __init__(self, texts: Iterable[object]) -> None:
        self.fonts: list[str] = list(rcParams["font.family"])
        missing = set(map(ord, "".join("".join(map(str, texts)).split())))
        for family in self.fonts:
            missing -= _characters(
                font_manager.findfont(font_manager.FontProperties(family=[family]))
            )
        if missing:
            for font in _installed():
                if found := missing & _characters(font.fname):
                    self.fonts.append(font.name)
                    missing -= found
                if not missing:
                    break
        self._stand_ins = dict.fromkeys(missing, _STAND_IN)
        if missing:
            notify(
                f"no installed font has all the characters of the names, so the picture shows "
                f"{_STAND_IN} for some; install a font for their script, such as one of Noto Sans"
            )

    def __call__(self, text: object, most: int = 60) -> str:
        """Text that matplotlib shows as it is, and not as a formula."""
        return _shortened(str(text), most).translate(self._stand_ins).replace("$", r"\$")
