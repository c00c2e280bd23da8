"""A PDF that can print anything a user typed. No character is ever silently left out."""

import logging
import unicodedata

from fpdf import FPDF

from authorities.printing.fonts import SystemFont, own_font, system_fonts

FAMILY = "sans"
_JOINERS = "\u200c\u200d"
# From Armenian on, a script may join its letters or run from the right.
_FIRST_SHAPED, _PUNCTUATION = 0x530, range(0x1E00, 0x2400)

log = logging.getLogger(__name__)


class Lettered(FPDF):
    def __init__(self) -> None:
        super().__init__(format="A4")
        # Otherwise "{nb}" in a user's text would become the number of pages.
        self.alias_nb_pages("")
        self.add_font(FAMILY, "", own_font(is_bold=False))
        self.add_font(FAMILY, "B", own_font(is_bold=True))
        self.set_font(FAMILY)
        self.has_stand_ins = False
        self._letters: set[int] = set(self.fonts[FAMILY].cmap)  # type: ignore[union-attr]
        self._borrowed: dict[SystemFont, str] = {}

    def use(self, size: float, *, is_bold: bool = False) -> None:
        self.set_font(FAMILY, "B" if is_bold else "", size)

    def ready(self, text: object) -> str:
        """Normalise text, and set up the fonts and shaping that it needs.

        Call this just before the text is measured or written.
        """
        words = unicodedata.normalize("NFC", " ".join(str(text).split()))
        if not (words.isascii() and words.isprintable()):
            words = "".join(map(self._settable, words))
        is_shaped = not words.isascii() and any(map(_needs_shaping, words))
        # The form runs left to right, even where a name in it runs right to left.
        self.set_text_shaping(is_shaped, direction="ltr")
        return words

    def _settable(self, letter: str) -> str:
        is_unseen = unicodedata.category(letter)[0] == "C" and letter not in _JOINERS
        if not is_unseen and (ord(letter) in self._letters or self._borrow_for(letter)):
            return letter
        self.has_stand_ins = True
        return f"[U+{ord(letter):04X}]"

    def _borrow_for(self, letter: str) -> bool:
        for font in system_fonts():
            if font not in self._borrowed and font.has(letter):
                self._borrow(font)
                if ord(letter) in self._letters:
                    return True
        return False

    def _borrow(self, font: SystemFont) -> None:
        family, self._borrowed[font] = f"system{len(self._borrowed)}", ""
        try:
            self.add_font(family, "", font.file, collection_font_number=font.index)
        except Exception:
            # fontTools fails in many ways on a file that fontconfig accepts.
            log.warning("The font %s cannot be used in a PDF.", font.file)
            return
        self._borrowed[font] = family
        self._letters |= set(self.fonts[family].cmap)  # type: ignore[union-attr]
        self.set_fallback_fonts(list(filter(None, self._borrowed.values())), exact_match=False)


def _needs_shaping(letter: str) -> bool:
    is_later = ord(letter) >= _FIRST_SHAPED and ord(letter) not in _PUNCTUATION
    return is_later or bool(unicodedata.combining(letter))
