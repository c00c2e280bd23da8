"""Do the tests bite? A pytest plugin that breaks the product in one place at a time.

    make guards     # each refusal is taken out
    make mutants    # each comparison, sum, min and max of the planner and checker is changed

Modules are rewritten as they load, with a switch at each place. A test runs once as usual, and then
again for each switch that would have changed its run and that no test has caught yet.
"""

import ast
import builtins
import json
import operator
import os
import re
import shutil
import signal
import sys
import traceback
from collections import Counter, defaultdict
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

CHECKOUT = Path(__file__).resolve().parent.parent
KIND, FOLDER = os.environ.get("MUTANTS", "guards"), CHECKOUT / ".data" / "mutants"
# They draw plans and read requests, and neither plan nor check.
LEFT_OUT = ("diagram", "mimic", "schematic", "request_lines.py")
# How many tests each place is tried against, and the seconds past which a test is not run again.
MOST_TRIES, SLOWEST = (40, 5) if KIND == "guards" else (150, 0.6)
SWAPS = {
    ast.Lt: ("lt", "le"),
    ast.LtE: ("le", "lt"),
    ast.Gt: ("gt", "ge"),
    ast.GtE: ("ge", "gt"),
    ast.Eq: ("eq", "ne"),
    ast.NotEq: ("ne", "eq"),
    ast.Add: ("add", "sub"),
    ast.Sub: ("sub", "add"),
}


class Switches:
    def __init__(self):
        self.thrown, self.reached, self.rules = None, set(), defaultdict(set)
        self.joins = set()

    def refuses(self, place, error):
        # Listing a person's steps tries every guard. Only a refusal of something sent counts.
        callers = {frame.f_code.co_name for frame, _ in traceback.walk_stack(sys._getframe())}
        if not callers & {"offers_to", "waiting_for", "relays_for"}:
            self.reached.add(place)
        self.rules[place].add(getattr(error, "rule", None) or "")
        if self.thrown != place:
            raise error

    def either(self, place, usual, other, *operands, **named):
        found = usual(*operands, **named)
        if self.thrown not in (None, place) or (self.thrown is None and place in self.reached):
            return found
        try:
            changed = other(*operands, **named)
        except TypeError:
            # Joined text or lists, which cannot be taken away, and so are no place for a mutant.
            if place not in self.joins:
                self.joins.add(place)
                _mark(place).write_text(json.dumps({"is_a_join": True}))
            return found
        if changed != found:
            self.reached.add(place)
        return changed if self.thrown == place else found

    def operate(self, place, usual, other, left, right):
        return self.either(place, getattr(operator, usual), getattr(operator, other), left, right)

    def pick(self, place, usual, *among, **named):
        among = [list(among[0])] if len(among) == 1 else among
        return self.either(place, usual, max if usual is min else min, *among, **named)


switches = Switches()


class Rewriter(ast.NodeTransformer):
    def __init__(self, name):
        self.name, self.places = name, {}

    def _switch(self, node, method, *arguments, keywords=()):
        place = f"{self.name}:{node.lineno}:{node.col_offset}:{node.end_col_offset}"
        self.places[place] = self.original
        function = ast.Attribute(ast.Name("_switches", ast.Load()), method, ast.Load())
        return ast.Call(function, [ast.Constant(place), *arguments], list(keywords))

    def visit(self, node):
        is_wanted = isinstance(
            node, ast.Raise if KIND == "guards" else ast.Compare | ast.BinOp | ast.Call
        )
        original = ast.unparse(node)[:110] if is_wanted else ""
        self.generic_visit(node)
        self.original = original
        return ast.copy_location(self._changed(node), node) if is_wanted else node

    def _changed(self, node):
        match node:
            case ast.Raise(exc=ast.Call(args=[rule, _, *_]) as error) if _names_a_rule(rule):
                return ast.Expr(self._switch(node, "refuses", error))
            case ast.Compare(left, [op], [right]) | ast.BinOp(left, op, right) if type(op) in SWAPS:
                return self._switch(
                    node, "operate", *map(ast.Constant, SWAPS[type(op)]), left, right
                )
            case ast.Call(ast.Name("min" | "max") as function):
                return self._switch(node, "pick", function, *node.args, keywords=node.keywords)
        return node


def _names_a_rule(node):
    return bool(re.search(r"(?i)rule|^'[A-Z0-9]+\.[A-Z]?\d+'$", ast.unparse(node)))


def _is_broken_here(path):
    parts = Path(path).relative_to(CHECKOUT).parts if Path(path).is_relative_to(CHECKOUT) else ("",)
    if KIND == "guards":
        return parts[0] in ("authorities", "protection")
    return parts[0] == "protection" and parts[1] not in LEFT_OUT


def _rewritten(path):
    rewriter = Rewriter(str(Path(path).relative_to(CHECKOUT)))
    return ast.fix_missing_locations(
        rewriter.visit(ast.parse(Path(path).read_text()))
    ), rewriter.places


def _get_code(loader, name, usual=SourceFileLoader.get_code):
    if not _is_broken_here(loader.path):
        return usual(loader, name)
    return compile(_rewritten(loader.path)[0], loader.path, "exec")


builtins._switches = switches
SourceFileLoader.get_code = _get_code
_tries = Counter()


@cache
def _caches():
    found = []
    for name, module in list(sys.modules.items()):
        for value in (
            vars(module).values() if name.startswith(("protection", "authorities.views")) else ()
        ):
            if isinstance(value, type(cache(len))):
                found.append(value)
    return found


def _mark(place):
    return FOLDER / place.replace("/", " ")


def _fails(item, place):
    switches.thrown = place
    signal.signal(signal.SIGALRM, lambda *_: pytest.fail("It never ends."))
    signal.alarm(round(4 * SLOWEST) + 2)
    try:
        # Naming its parent as what comes next keeps the wider fixtures standing.
        return any(
            report.failed for report in runtestprotocol(item, log=False, nextitem=item.parent)
        )
    finally:
        signal.alarm(0)
        switches.thrown = None
        for one in _caches():
            one.cache_clear()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_makereport(item, call):
    """Laying a traceback out takes far longer than most of these tests."""
    if switches.thrown and call.excinfo:
        return pytest.TestReport(item.nodeid, item.location, {}, "failed", "", call.when)
    return None


def pytest_collection_modifyitems(items):
    """Hundreds of generated cases would use up a mutant's tries before its own test came."""
    items.sort(key=lambda item: item.path.name == "test_properties.py")


def pytest_sessionstart(session):
    if not hasattr(session.config, "workerinput"):
        shutil.rmtree(FOLDER, ignore_errors=True)
        FOLDER.mkdir(parents=True)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    switches.reached.clear()
    reports = runtestprotocol(item, nextitem=item.parent)
    is_usable = all(report.passed for report in reports) and reports[1].duration < SLOWEST
    for place in sorted(switches.reached) if is_usable else ():
        is_caught = _mark(place).exists() and '"caught": true' in _mark(place).read_text()
        if not is_caught and _tries[place] < MOST_TRIES:
            _tries[place] += 1
            if (is_caught := _fails(item, place)) or not _mark(place).exists():
                _mark(place).write_text(
                    json.dumps(
                        {
                            "caught": is_caught,
                            "rules": sorted(switches.rules[place]),
                            "test": item.nodeid,
                        }
                    )
                )
    item.session._setupstate.teardown_exact(nextitem)
    return True


def pytest_terminal_summary(terminalreporter):
    say, verdicts = terminalreporter.write_line, Counter()
    files = [
        p for top in ("authorities", "protection") for p in sorted((CHECKOUT / top).rglob("*.py"))
    ]
    rules = set()
    for path in filter(_is_broken_here, files):
        for place, original in _rewritten(path)[1].items():
            found = json.loads(_mark(place).read_text()) if _mark(place).exists() else None
            if found and found.get("is_a_join"):
                continue
            verdict = (
                "no test reached" if found is None else "caught" if found["caught"] else "survived"
            )
            verdicts[verdict] += 1
            rules.update(found["rules"] if verdict == "caught" else ())
            if verdict != "caught":
                say(f"{verdict}: {place.rsplit(':', 2)[0]} {original}")
    say(f"{KIND}: {dict(verdicts)}" + f", under {len(rules - {''})} rule ids" * (KIND == "guards"))
