"""Put the schematic on paper. fpdf2 draws its shapes, and its words are set in the form's fonts."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, tostring

from defusedxml.ElementTree import fromstring

from authorities.printing.layout import MARGIN, Paper
from protection.schematic.lettering import SIZE

_SVG = "{http://www.w3.org/2000/svg}"
_MOVE = re.compile(r"(translate|scale)\((\S+) (\S+)\)")
_SMALLEST = 0.8
_POINTS_TO_A_MM = 72 / 25.4


def draw_schematic(paper: Paper, svg: str) -> None:
    root = fromstring(svg)
    width, height = map(float, root.attrib["viewBox"].split()[2:])
    scale = min(paper.epw / width, (paper.eph - 2) / height)
    # A little smaller is better than half a page left empty.
    fitting = (paper.page_break_trigger - paper.y - 1) / height
    scale = min(scale, fitting) if fitting > _SMALLEST * scale else scale
    paper.room_for(height * scale)
    top, labels = paper.y, list(_take_text(root, 0, 0, 1))
    for child in [one for one in root if one.tag != f"{_SVG}g"]:
        # Remove the SVG's title, and its white background, which would hide the watermark.
        root.remove(child)
    paper.image(
        io.BytesIO(tostring(root, xml_declaration=True)), MARGIN, top, width * scale, height * scale
    )
    for label, x, y in labels:
        paper.use(SIZE * scale * _POINTS_TO_A_MM, is_bold=label.get("font-weight") == "bold")
        words, room = paper.ready(label.text or ""), float(label.attrib["textLength"]) * scale
        paper.set_stretching(100 * room / max(paper.get_string_width(words), 0.1))
        paper.set_text_color(label.attrib["fill"])
        # `cell`, unlike `text`, uses fallback fonts. Its baseline is 0.3 of the font size lower.
        paper.set_xy(MARGIN + x * scale - paper.c_margin, top + (y - 0.8 * SIZE) * scale)
        paper.cell(room, SIZE * scale, words)
        paper.set_stretching(100)
    paper.set_text_color(0)
    paper.set_y(top + height * scale + 1)


def _take_text(
    parent: Element, x: float, y: float, mirror: float
) -> Iterator[tuple[Element, float, float]]:
    for move, first, second in _MOVE.findall(parent.get("transform", "")):
        if move == "scale":
            mirror *= float(first)
        else:
            x, y = x + mirror * float(first), y + float(second)
    for child in list(parent):
        if child.tag == f"{_SVG}text":
            parent.remove(child)
            yield child, x + mirror * float(child.attrib["x"]), y + float(child.attrib["y"])
        else:
            yield from _take_text(child, x, y, mirror)
