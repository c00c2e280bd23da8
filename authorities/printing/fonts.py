"""Noto Sans comes by pip, for Latin, Greek and Cyrillic. The system's fonts serve the rest."""

import subprocess
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pymupdf_fonts

_REGULAR_WEIGHT = 80
_LISTING = "%{file}\t%{index}\t%{weight}\t%{family[0]}\t%{charset}\n"


@dataclass(frozen=True)
class SystemFont:
    file: str
    index: int
    ranges: tuple[range, ...]

    def has(self, letter: str) -> bool:
        return any(ord(letter) in some for some in self.ranges)


@cache
def _folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="fourfoot-fonts-")


@cache
def _own(name: str) -> bytes:
    data: bytes = pymupdf_fonts.myfont(name)
    return data


def own_font(*, is_bold: bool) -> Path:
    """The path of Noto Sans.

    The package holds bytes and fpdf2 wants a file, so it is written to a temporary folder, and
    written again if a cleaner of /tmp has removed it.
    """
    name = "notosbo" if is_bold else "notos"
    path = Path(_folder().name) / f"{name}.ttf"
    if not path.exists():
        path.parent.mkdir(mode=0o700, exist_ok=True)
        with TemporaryDirectory(dir=path.parent) as drafts:
            (draft := Path(drafts) / name).write_bytes(_own(name))
            draft.replace(path)
    return path


@cache
def system_fonts() -> list[SystemFont]:
    """The fonts that fontconfig knows, plain sans-serif first.

    Without fontconfig there are none.
    """
    command = ["fc-list", "--format", _LISTING, ":outline=true:color=false:slant=0"]
    try:
        listed = subprocess.run(command, capture_output=True, text=True, timeout=60).stdout
    except (OSError, ValueError, subprocess.SubprocessError):
        return []
    rows = [row for line in listed.splitlines() if len(row := line.split("\t")) == 5]
    rows.sort(key=lambda r: (r[2] != str(_REGULAR_WEIGHT), "Sans" not in r[3], len(r[3]), r[0]))
    return [
        SystemFont(file, int(index), tuple(map(_range, charset.split())))
        for file, index, _, _, charset in rows
        # A larger index is one setting of a variable font.
        if file.lower().endswith((".ttf", ".otf", ".ttc", ".otc")) and int(index) < 2**16
    ]


def _range(written: str) -> range:
    first, _, last = written.partition("-")
    return range(int(first, 16), int(last or first, 16) + 1)
