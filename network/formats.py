"""Read a network from a file of any format. The content decides which, never the file's name."""

import re

from network.sheet import Sheet, read_sheet
from network.table import TableError, require_within_size
from network.text import declared_encoding

_LOOKED_AT_BYTES = 4096
# More than the first character, since a sheet's title may be `<Draft>` or `[Draft]`.
_XML = re.compile(
    r"\s*<(?:[?!]|(?:\w+:)?(?:railml|infrastructure)\b|[^<>]*xmlns|[^<>]*>\s*<)", re.I
)
_JSON = re.compile(r'\s*(?:\{\s*["}]|\[\s*[\[\]{"])')


def read_network_file(data: bytes) -> Sheet:
    """Never raises for a bad file: everything wrong with it is in `findings`."""
    try:
        require_within_size(data)
    except TableError as error:
        refused = Sheet()
        refused.findings.error(None, None, str(error), "unreadable_file")
        return refused
    start = data[:_LOOKED_AT_BYTES].decode(declared_encoding(data), "replace")
    if _XML.match(start):
        from network.importers import read_railml

        return read_railml(data)
    if _JSON.match(start):
        from network.importers import read_railjson

        return read_railjson(data)
    return read_sheet(data)
