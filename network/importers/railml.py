"""Read a railML file of either generation."""

from network.importers import railml2, railml3
from network.importers.building import import_sheet
from network.importers.layout import Layout
from network.importers.report import FileError, Report, shown
from network.importers.xml_tree import Pruner
from network.sheet import Sheet

# railML 2 may also have its infrastructure as the root.
_GENERATIONS = {"railml": "2", "infrastructure": "2", "railML": "3"}


def read_railml(data: bytes) -> Sheet:
    """Never raises for a bad file: everything wrong with it is in `findings`."""
    return import_sheet(data, _read)


def _wanted(root: str, parent: str, tag: str) -> bool:
    if root not in _GENERATIONS:
        raise FileError(f"The file is XML but not railML: its root element is {shown(root)}.")
    wanted = railml2.is_wanted if _GENERATIONS[root] == "2" else railml3.is_wanted
    return not parent or wanted(parent, tag)


def _read(data: bytes, report: Report) -> Layout:
    pruner = Pruner(_wanted)
    root = pruner.read(data)
    generation = _GENERATIONS[root.tag]
    version = root.get("version", generation)
    if version.partition(".")[0] != generation:
        raise FileError(
            f"Version {shown(version)} under the root element {root.tag} is not read. "
            "railML 2.x and 3.x are."
        )
    report.unused(pruner.unused)
    return (railml2.read if generation == "2" else railml3.read)(root, report)
