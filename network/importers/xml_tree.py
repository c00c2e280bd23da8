"""Reads the wanted parts of an untrusted XML file, in bounded memory."""

from collections import Counter
from collections.abc import Callable
from typing import NoReturn
from xml.etree.ElementTree import Element, SubElement
from xml.parsers import expat

from network.importers.report import FileError

MAX_DEPTH = 50
MAX_KEPT = 1_500_000
MAX_ELEMENTS = 5_000_000
MAX_NAMES = 10_000
_CHUNK = 1024 * 1024
_MAX_TEXT = 200


class Pruner:
    """Streams the file, keeps what `wanted(root, parent, tag)` asks for and counts the rest.

    Tags lose their namespace. Those of a namespace other than the root's start with a colon.
    """

    def __init__(self, wanted: Callable[[str, str, str], bool]) -> None:
        self._wanted = wanted
        self._document = Element("")
        self._open = [self._document]
        # For each open element that is being passed over: whether it or one above it was counted.
        self._passed: list[bool] = []
        self._namespace = self._root = ""
        self._kept = self._seen = 0
        self.unused: Counter[str] = Counter()

    def read(self, data: bytes) -> Element:
        names: dict[str, str] = {}
        parser = expat.ParserCreate(namespace_separator=" ", intern=names)
        parser.buffer_text = True
        # Entities can only be declared in a DTD, so refusing it refuses them all.
        parser.StartDoctypeDeclHandler = _refuse_dtd
        parser.StartNamespaceDeclHandler = lambda *_: None  # so that prefixes count as names
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        try:
            for at in range(0, len(data), _CHUNK):
                parser.Parse(data[at : at + _CHUNK], False)
                if at - parser.CurrentByteIndex > _CHUNK:
                    raise FileError("The XML has a tag or comment longer than the limit of 1 MB.")
                if len(names) > MAX_NAMES:
                    raise FileError(f"The XML uses more than {MAX_NAMES:,} different names.")
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise FileError(f"The file is not well-formed XML: {error}.") from None
        except (LookupError, ValueError):
            raise FileError("The XML's encoding cannot be read. Save it as UTF-8.") from None
        return self._document[0]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._seen += 1
        if len(self._open) + len(self._passed) > MAX_DEPTH:
            raise FileError(f"The XML is nested deeper than the limit of {MAX_DEPTH} elements.")
        if self._seen > MAX_ELEMENTS or self._kept > MAX_KEPT:
            raise FileError(
                f"The XML has more than the limit of {MAX_ELEMENTS:,} elements, or "
                f"{MAX_KEPT:,} that describe the network."
            )
        if self._passed and self._passed[-1]:
            self._passed.append(True)
            return
        namespace, _, tag = name.rpartition(" ")
        if not self._root:
            self._namespace, self._root = namespace, tag
        own = tag if namespace == self._namespace else f":{tag}"
        if not self._passed and self._wanted(self._root, self._open[-1].tag, own):
            # Attributes take memory too, so a great many weigh as much as several elements.
            self._kept += 1 + len(attributes) // 8
            self._open.append(SubElement(self._open[-1], own, attributes))
            return
        self._passed.append("id" in attributes)
        if "id" in attributes:
            self.unused[tag] += 1

    def _end(self, _name: str) -> None:
        (self._passed or self._open).pop()

    def _text(self, text: str) -> None:
        element = self._open[-1]
        if not self._passed and (element.text or not text.isspace()):
            element.text = ((element.text or "") + text)[:_MAX_TEXT]


def _refuse_dtd(*_: object) -> NoReturn:
    raise FileError(
        "The XML has a DOCTYPE. DTDs and entities are not read, and railML needs neither: "
        "remove it."
    )
