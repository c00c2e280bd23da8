"""The manual's pages that are written from the code: state diagrams, steps and the rule index."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from authorities.commands.request import fields_to_request
from authorities.models import Authority
from authorities.workflow.fields import Field
from authorities.workflow.stages import StageKey
from authorities.workflow.steps import Step, steps_of
from protection.request import PROCEDURES

# Every procedure, in the order of the planner's registry. A notice follows its own procedure.
_PROCEDURES = sorted(
    Authority.PROCEDURES.values(), key=lambda one: (PROCEDURES.index(one.planned_as), one.is_notice)
)
ORDER = tuple(one.code for one in _PROCEDURES)
_SHEETS = dict.fromkeys(["GEN", *(one.request_rule.partition(".")[0] for one in _PROCEDURES)])
RULE_ID = re.compile(rf"\b({'|'.join(_SHEETS)})\.([A-Z]?)(\d+)\b")
SOURCES = ("administration", "audit", "authorities", "network", "protection")
GENERATED = "`python manage.py write_manual` writes this page from the code. Do not edit it."
# Fourfoot's own rules, which no procedure states.
OWN_RULES = {
    *(f"GEN.{n}" for n in (2, 7, 8, 9, 13, 14, 15, 16, 17, 18, 19, 25, 26, 28)),
    *(f"GEN.{n}" for n in range(29, 42)),
    *(f"GEN.P{n}" for n in (5, 6, 7, 8)),
}


def pages(root: Path) -> dict[Path, str]:
    return {root / "docs/steps.md": steps_page(), root / "docs/rules.md": rules_page(root)}


def steps_page() -> str:
    lines = [
        "# Steps",
        "",
        GENERATED,
        "",
        "A field in *italics* may be left out. A step's checks carry the authority's own facts,",
        "so read them from its `actions`. [Working an authority](working.md) has our rulings.",
    ]
    for procedure in _PROCEDURES:
        first = procedure.request_fields if procedure.is_report else fields_to_request(procedure)
        lines += [
            *("", f"## {procedure.rulebook}: {procedure.title}", ""),
            f"It begins ({procedure.request_rule}) with a plan request and: {_fields(first)}.",
            f"An ordinary run then goes: {', '.join(f'`{n}`' for n in procedure.main_sequence)}.",
            *("", "```mermaid", *_diagram(procedure), "```", ""),
            "| rule | command | what | who | from | to | fields |",
            "| --- | --- | --- | --- | --- | --- | --- |",
            *(_row(procedure, step) for step in steps_of(procedure)),
        ]
    return "\n".join([*lines, *_stages()]) + "\n"


def _stages() -> Iterator[str]:
    staged: dict[StageKey, list[tuple[type[Authority], Step]]] = defaultdict(list)
    for procedure in _PROCEDURES:
        for step in steps_of(procedure):
            if step.stage:
                staged[step.stage.key].append((procedure, step))
    yield from ("", "## Stages", "")
    yield "Some exchanges take several steps inside one state. Each keeps its stage in `progress`."
    yield "A step is refused (409) at any stage but those that its arrows start from."
    yield "`none` means that the exchange is not under way, and nothing is stored. An arrow back to"
    yield "the same stage is a step that needs that stage, and may leave it as it is."
    for key, found in staged.items():
        rulebooks = ", ".join(dict.fromkeys(procedure.rulebook for procedure, _ in found))
        where = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in key.path)
        yield from ("", f"### {key.title}", "")
        yield f"In {rulebooks}. Stored as `progress{where}`. {key.note}".strip()
        yield from ("", "```mermaid", *_stage_diagram(step for _, step in found), "```")


def _stage_diagram(steps: Iterable[Step]) -> Iterator[str]:
    moves: dict[tuple[str, str], list[str]] = defaultdict(list)
    for step in steps:
        assert step.stage
        for source in step.stage.sources:
            for target in step.stage.targets or [source]:
                moves[source or "none", target or "none"].append(step.name)
    return _mermaid("none", moves)


def _fields(fields: Iterable[Field]) -> str:
    return ", ".join(
        f"`{field.name}`" if field.required else f"*`{field.name}`*" for field in fields
    )


def _row(procedure: type[Authority], step: Step) -> str:
    who = ", ".join(dict.fromkeys(party.title(procedure) for party in step.parties))
    states = (", ".join(step.sources), " or ".join(step.targets))
    cells = (step.rule, f"`{step.name}`", step.title, who, *states, _fields(step.fields))
    return f"| {' | '.join(cells)} |"


def _diagram(procedure: type[Authority]) -> Iterator[str]:
    moves: dict[tuple[str, str], list[str]] = defaultdict(list)
    for step in steps_of(procedure):
        for source, target in ((s, t) for s in step.sources for t in step.targets if s != t):
            moves[source, target].append(step.name)
    return _mermaid(procedure.states[0], moves)


def _mermaid(first: str, moves: dict[tuple[str, str], list[str]]) -> Iterator[str]:
    yield from ("stateDiagram-v2", f"    [*] --> {first}")
    for ends, names in moves.items():
        yield f"    {' --> '.join(ends)}: {', '.join(dict.fromkeys(names))}"


def declared_rules(root: Path) -> dict[str, list[str]]:
    """Each rule id that the product's code names, with the modules that name it."""
    found: dict[str, list[str]] = defaultdict(list)
    for path in sorted(path for source in SOURCES for path in (root / source).rglob("*.py")):
        if path != Path(__file__).resolve():
            for rule in {match[0] for match in RULE_ID.finditer(path.read_text())}:
                found[rule].append(path.relative_to(root).as_posix())
    return {rule: found[rule] for rule in sorted(found, key=_sheet_order)}


def _sheet_order(rule: str) -> tuple[bool, str, int, int]:
    sheet, kind, number = RULE_ID.findall(rule)[0]
    return (sheet != "GEN", sheet, "WJPT".find(kind) if kind else -1, int(number))


def rules_page(root: Path) -> str:
    steps: dict[str, list[str]] = defaultdict(list)
    for procedure in _PROCEDURES:
        steps[procedure.request_rule].append("the first step")
        for step in steps_of(procedure):
            steps[step.rule].append(f"`{step.name}`")
    lines = [
        *("# Rule index", "", GENERATED, ""),
        "A refusal names its rule. † marks one that is Fourfoot's own, and in no procedure.",
        "W and J rules are steps, P rules place protection, and T rules pass traffic.",
        *("", "| rule | steps | named in |", "| --- | --- | --- |"),
    ]
    for rule, modules in declared_rules(root).items():
        named = ", ".join(f"`{module.removesuffix('.py')}`" for module in modules)
        mark = "†" if rule in OWN_RULES else ""
        lines.append(f"| {rule}{mark} | {', '.join(dict.fromkeys(steps[rule]))} | {named} |")
    return "\n".join(lines) + "\n"
