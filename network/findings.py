"""What is wrong with a network's file, and where."""

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Finding:
    row: int | None
    column: str | None
    message: str
    # A short code that stays the same when the message is reworded, such as `repeated_name`.
    kind: str = ""

    def __str__(self) -> str:
        where = [f"row {self.row}"] if self.row else []
        if self.column:
            where.append(f"column {self.column}")
        return f"{', '.join(where)}: {self.message}" if where else self.message


@dataclass
class Findings:
    errors: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)

    def error(self, row: int | None, column: str | None, message: str, kind: str = "") -> None:
        self.errors.append(Finding(row, column, message, kind))

    def warn(self, row: int | None, column: str | None, message: str, kind: str = "") -> None:
        self.warnings.append(Finding(row, column, message, kind))


def grouped(findings: Iterable[Finding]) -> dict[str, list[Finding]]:
    """Groups findings by kind, in the order that each kind first appears."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.kind, []).append(finding)
    return groups
