"""Do the tests bite? A pytest plugin that breaks the product in one place at a time.

    make guards     # each refusal is taken out
    make mutants    # each comparison, sum, min and max in `protection` is changed

Modules are rewritten as they load, with a switch at each place. A test runs once as usual, and then
again for each switch that would have changed its run and that no test has caught yet.
docs/mutants.md has the settings that shorten a run.
"""

import ast
import builtins
import hashlib
import json
import operator
import os
import re
import shutil
import signal
import sys
import tomllib
import traceback
from collections import Counter, defaultdict
from functools import cache
from importlib.machinery import SourceFileLoader
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

CHECKOUT = Path(__file__).resolve().parent.parent
KIND = os.environ.get("MUTANTS", "guards")
FOLDER = CHECKOUT / ".data" / "mutants" / KIND
HARMLESS = CHECKOUT / "tests" / "harmless_mutants.toml"
# Only paths that begin with one of these are broken.
ONLY = tuple(os.environ.get("MUTANTS_IN", "").split()) or ("",)
# Whether what the last run caught stays caught.
RESUMES = bool(os.environ.get("MUTANTS_RESUME"))
# They draw plans and read requests, and neither plan nor check.
LEFT_OUT = ("diagram", "mimic", "schematic", "request_lines.py")
# How many tests a guard or a harmless mutant is tried against. Any other is tried against them all.
MOST_TRIES = 40
# The seconds past which a test is not run again.
SLOWEST = 5 if KIND == "guards" else 0.6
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
        self.joins, self.caught = set(), set()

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
        is_known = place in self.reached or place in self.caught or place in self.joins
        if self.thrown != place and (self.thrown or is_known):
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
    """A place is named by its module, function and expression, so that it outlasts other edits."""

    def __init__(self, name):
        self.name, self.scope, self.places = name, [], {}

    def _switch(self, node, original, method, *arguments, keywords=()):
        first = place = f"{self.name} | {'.'.join(self.scope)} | {original}"
        number = 1
        while place in self.places:
            number += 1
            place = f"{first} #{number}"
        self.places[place] = node.lineno
        function = ast.Attribute(ast.Name("_switches", ast.Load()), method, ast.Load())
        return ast.Call(function, [ast.Constant(place), *arguments], list(keywords))

    def visit(self, node):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            self.scope.append(node.name)
            self.generic_visit(node)
            self.scope.pop()
            return node
        wanted = ast.Raise if KIND == "guards" else ast.Compare | ast.BinOp | ast.Call
        # A constant is worked out once, as its module loads, before any switch can be thrown.
        if not isinstance(node, wanted) or not self.scope:
            return self.generic_visit(node)
        originals = [ast.unparse(part) for part in _parts(node)]
        self.generic_visit(node)
        parts = list(map(self._changed, _parts(node), originals))
        return ast.copy_location(ast.BoolOp(ast.And(), parts) if parts[1:] else parts[0], node)

    def _changed(self, node, original):
        match node:
            case ast.Raise(exc=ast.Call(args=[rule, _, *_]) as error) if _names_a_rule(rule):
                return ast.Expr(self._switch(node, original, "refuses", error))
            case ast.Compare(left, [op], [right]) | ast.BinOp(left, op, right) if type(op) in SWAPS:
                swap = map(ast.Constant, SWAPS[type(op)])
                return self._switch(node, original, "operate", *swap, left, right)
            case ast.Call(ast.Name("min" | "max") as usual, among, keywords):
                return self._switch(node, original, "pick", usual, *among, keywords=keywords)
        return node


def _parts(node):
    """Each comparison of a chain such as `a < b < c` is a place of its own."""
    if not isinstance(node, ast.Compare):
        return [node]
    pairs = zip([node.left, *node.comparators], node.ops, node.comparators, strict=False)
    return [ast.copy_location(ast.Compare(left, [op], [right]), node) for left, op, right in pairs]


def _names_a_rule(node):
    return bool(re.search(r"(?i)rule|^'[A-Z0-9]+\.[A-Z]?\d+'$", ast.unparse(node)))


def _is_broken_here(path):
    parts = Path(path).relative_to(CHECKOUT).parts if Path(path).is_relative_to(CHECKOUT) else ("",)
    if not "/".join(parts).startswith(ONLY):
        return False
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
    return FOLDER / hashlib.sha256(place.encode()).hexdigest()[:24]


def _found(place):
    return json.loads(_mark(place).read_text() or "{}") if _mark(place).exists() else {}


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
    """A mutant is tried until it is caught, so the tests that are aimed at one go first."""
    generated = ("test_properties.py", "test_generated_railways.py")
    items.sort(key=lambda item: (item.path.name in generated, "boundaries" not in item.path.name))


def pytest_sessionstart(session):
    if not hasattr(session.config, "workerinput"):
        if not RESUMES:
            shutil.rmtree(FOLDER, ignore_errors=True)
        FOLDER.mkdir(parents=True, exist_ok=True)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    switches.reached.clear()
    reports = runtestprotocol(item, nextitem=item.parent)
    is_usable = all(report.passed for report in reports) and reports[1].duration < SLOWEST
    for place in sorted(switches.reached) if is_usable else ():
        if _found(place).get("caught"):
            switches.caught.add(place)
        elif _tries[place] < MOST_TRIES or (KIND == "mutants" and place not in _harmless()):
            _tries[place] += 1
            if (is_caught := _fails(item, place)) or not _mark(place).exists():
                rules = sorted(switches.rules[place])
                found = {"caught": is_caught, "rules": rules, "test": item.nodeid}
                _mark(place).write_text(json.dumps(found))
    item.session._setupstate.teardown_exact(nextitem)
    return True


@cache
def _harmless():
    """The places that are listed as harmless, in the modules that this run breaks."""
    listed = tomllib.loads(HARMLESS.read_text()) if KIND == "mutants" else {}
    return {
        f"{module} | {place}"
        for module, reasons in listed.items()
        for place, reason in reasons.items()
        if module.startswith(ONLY) and reason.strip()
    }


@cache
def _outcome():
    """The lines that each need an answer, and the totals."""
    files = [
        p for top in ("authorities", "protection") for p in sorted((CHECKOUT / top).rglob("*.py"))
    ]
    lines, verdicts, rules, stale = [], Counter(), set(), set(_harmless())
    for path in filter(_is_broken_here, files):
        for place, line in _rewritten(path)[1].items():
            found = _found(place)
            if found.get("is_a_join"):
                continue
            if found.get("caught"):
                verdict = "caught"
                rules.update(found["rules"])
            elif place in stale:
                verdict = "harmless"
                stale.remove(place)
            else:
                verdict = "survived" if found else "no test reached"
                lines.append(f"{verdict}: {place} (line {line})")
            verdicts[verdict] += 1
    lines += [f"listed as harmless, but caught or gone: {place}" for place in sorted(stale)]
    totals = f"{KIND}: {dict(verdicts)}"
    return lines, f"{totals}, under {len(rules - {''})} rule ids" if KIND == "guards" else totals


def pytest_sessionfinish(session):
    if KIND == "mutants" and not hasattr(session.config, "workerinput") and _outcome()[0]:
        session.exitstatus = session.exitstatus or pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter):
    lines, totals = _outcome()
    for line in (*lines, totals):
        terminalreporter.write_line(line)
