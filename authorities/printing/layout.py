"""The parts of every form: a header with a QR code, headings, rows, and a watermark once ended."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import cast

import segno
from django.conf import settings
from fpdf.enums import MethodReturnValue

from authorities.printing.pdf import Lettered

MARGIN, FOOT, LINE, BY_HAND, QR_SIDE = 15, 18, 4.6, 9, 25
BODY = 9.5
_STAND_INS = (
    "No font here has some of the characters. Each is written as its Unicode number, like "
    "[U+4E2D]. The record has them as they were typed."
)


class Paper(Lettered):
    """A PDF of one or more forms. Each begins on a new page, and says where it ends."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.set_title(title)
        self.set_creator("Fourfoot")
        self.set_lang("en-AU")
        self.set_margins(MARGIN, MARGIN)
        # Pages are turned by `room_for`, so that nothing is drawn from inside a line of text.
        self.set_auto_page_break(False, FOOT)
        self._name = self._as_at = self._strike = ""
        self._first_page = 1

    def begin(
        self, title: str, name: str, about: str, as_at: str, url: str, strike: str = ""
    ) -> None:
        self._name, self._as_at, self._strike = name, as_at, strike
        self._first_page, self.has_stand_ins = self.page + 1, False
        self._turn()
        self._qr_code(url)
        widths = [self.epw - QR_SIDE - 4]
        self.row([title], widths, size=17, bold=1)
        self.row([name], widths, size=14, bold=1)
        self.row([about], widths)
        if settings.DEMO:
            self.row(["DEMONSTRATION. Fictional, and not for use on a real line."], widths, bold=1)
        self.set_y(max(self.y, MARGIN + QR_SIDE + 5))

    def end(self, what: str = "") -> None:
        if self.has_stand_ins:
            self.ln(2)
            self.say(_STAND_INS, is_bold=True)
        self.ln(2)
        self.row([f"End of {what or self._name}."], [self.epw], size=8)

    def room_for(self, height: float) -> None:
        if self.y + height > self.h - FOOT:
            self._turn()

    def heading(self, words: str) -> None:
        self.room_for(26)
        self.ln(3)
        self.row([words], [self.epw], size=11.5, bold=1)
        self._rule(0.5)
        self.ln(1)

    def say(self, words: object, *, is_bold: bool = False, size: float = BODY) -> None:
        self.row([words], [self.epw], size=size, bold=int(is_bold))

    def facts(self, facts: Iterable[tuple[str, object]]) -> None:
        for fact in facts:
            self.row(fact, [46, self.epw - 46], bold=1)

    def grid(
        self, columns: Mapping[str, float], rows: Sequence[Sequence[object]], by_hand: int = 0
    ) -> None:
        """Write a table, followed by `by_hand` empty rows to fill in with a pen."""
        if not rows and not by_hand:
            self.say("None.")
            return
        widths = [self.epw * share / sum(columns.values()) for share in columns.values()]
        self.row(list(columns), widths, size=8, bold=len(widths))
        for cells in rows:
            self._rule(0.1)
            self.row(cells, widths)
        for _ in range(by_hand):
            self.room_for(BY_HAND)
            for column, width in enumerate(widths):
                self.set_line_width(0.1)
                self.rect(MARGIN + sum(widths[:column]), self.y, width, BY_HAND)
            self.ln(BY_HAND)

    def row(
        self, cells: Sequence[object], widths: Sequence[float], size: float = BODY, bold: int = 0
    ) -> None:
        """Write a row, with its first `bold` cells in bold. A long row runs on to the next page."""
        columns, height = [], LINE * size / BODY
        for column, (cell, width) in enumerate(zip(cells, widths, strict=True)):
            self.use(size, is_bold=column < bold)
            columns.append(self._wrapped(self.ready(cell), width))
        self.room_for(min(max(map(len, columns)), 8) * height)
        for line in zip_longest(*columns, fillvalue=""):
            self.room_for(height)
            self.set_x(MARGIN)
            for column, (words, width) in enumerate(zip(line, widths, strict=True)):
                self.use(size, is_bold=column < bold)
                self.cell(width, height, self.ready(words))
            self.ln(height)
        self.ln(0.7)

    def _wrapped(self, words: str, width: float) -> list[str]:
        if self.get_string_width(words) < width - 2 * self.c_margin:
            return [words]
        lines = self.multi_cell(
            width, LINE, words, align="L", dry_run=True, output=MethodReturnValue.LINES
        )
        return cast(list[str], lines)

    def _rule(self, weight: float) -> None:
        self.set_line_width(weight)
        self.line(MARGIN, self.y, self.w - MARGIN, self.y)
        self.ln(0.5)

    def _turn(self) -> None:
        self.add_page()
        if self._strike:
            self._strike_across()
        self.use(7.5)
        self.set_y(self.h - FOOT + 3)
        page = self.page - self._first_page + 1
        for words in (
            f"{self._name[:60]}, page {page}. As at {self._as_at}: paper does not keep up.",
            "Fourfoot records and checks. It does not hold a signal at STOP.",
        ):
            self.cell(self.epw, 3.6, self.ready(words), new_x="LMARGIN", new_y="NEXT")
        self.set_y(MARGIN)

    def _strike_across(self) -> None:
        """Draw the watermark between two diagonal lines.

        It is drawn first, so that the text over it can still be read.
        """
        x, y = self.w / 2, self.h / 2
        self.use(74, is_bold=True)
        words = self.ready(self._strike)
        with self.rotation(50, x, y), self.local_context(draw_color=170, text_color=205):
            self.set_line_width(1.2)
            for offset in (-17, 17):
                self.line(x - 120, y + offset, x + 120, y + offset)
            self.text(x - self.get_string_width(words) / 2, y + 9, words)

    def _qr_code(self, url: str) -> None:
        matrix = segno.make_qr(url, error="m").matrix
        left, side = self.w - MARGIN - QR_SIDE, QR_SIDE / len(matrix)
        with self.local_context(fill_color=0):
            for y, dots in enumerate(matrix):
                for x in (x for x, is_dark in enumerate(dots) if is_dark):
                    # Overlap the dots slightly, or a PDF viewer's anti-aliasing leaves a grid
                    # between them.
                    self.rect(left + x * side, MARGIN + y * side, side + 0.03, side + 0.03, "F")
        self.link(left, MARGIN, QR_SIDE, QR_SIDE, url)
        self.use(7)
        self.text(left + 1, MARGIN + QR_SIDE + 5, self.ready("Scan for the record"))
