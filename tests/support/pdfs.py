"""Read a PDF as a person would."""

import io
import os
import re
from pathlib import Path

from pypdf import PdfReader


def pages_of(data):
    """SCREENSHOTS names a folder, for looking the forms over."""
    if folder := os.environ.get("SCREENSHOTS"):
        test = re.sub(r"\W+", "-", os.environ["PYTEST_CURRENT_TEST"].rpartition("::")[2])
        (Path(folder) / f"{test[:50]}-{len(data)}.pdf").write_bytes(data)
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(data)).pages]


def text_of(data):
    return " ".join(pages_of(data))
