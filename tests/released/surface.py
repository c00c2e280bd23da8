"""Lists what an outside program can use: Python names, routes, API members, flags and steps.

At a release, keep that list:  python -m tests.released.surface > tests/released/vN/surface.json

Each entry is a name and its arguments, as in `a, b=, *, c, **`. A trailing `=` marks one that
may be left out, and `*` ends those that may be given by position.
"""

import ast
import inspect
import json
import os
import re
from collections import defaultdict
from contextlib import suppress
from functools import reduce
from importlib import import_module
from pathlib import Path

import click
import django
from django.db import connection
from django.test.utils import setup_test_environment

from fourfoot.runtime import config
from fourfoot.runtime.lease import lease

LEFT_OUT = {"bench", "migrations", "tests"}
_LISTS = ("alarms/", "authorities/", "changes/", "desks/", "live.geojson")


def source_files():
    root = Path(import_module("fourfoot").__file__).parents[1]
    for package in sorted(root.glob("*/__init__.py")):
        for path in sorted(package.parent.rglob("*.py")):
            parts = path.relative_to(root).with_suffix("").parts
            if LEFT_OUT.isdisjoint(parts) and parts[-1] != "__main__":
                yield ".".join(parts).removesuffix(".__init__"), path


def python_names():
    """Each is `module` or `module:Class.member`."""
    for module, path in source_files():
        yield module
        yield from (f"{module}:{name}" for name in vars(import_module(module)).get("__all__", ()))
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if _is_defined(node) and not node.name.startswith("_"):
                yield f"{module}:{node.name}"
                members = _members(node) if isinstance(node, ast.ClassDef) else ()
                yield from (f"{module}:{node.name}.{m}" for m in members if not m.startswith("_"))


def _is_defined(node):
    return isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)


def _members(declared):
    for node in declared.body:
        if _is_defined(node) and node.name != "Meta":
            yield node.name
        elif isinstance(node, ast.AnnAssign | ast.Assign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (one.id for one in ast.walk(target) if isinstance(one, ast.Name))


def python_arguments(name):
    """Raises ImportError or AttributeError if the name is lost."""
    module, _, path = name.partition(":")
    *owners, last = path.split(".")
    found = reduce(getattr, owners, import_module(module))
    if owners and any(last in inspect.get_annotations(one) for one in found.__mro__):
        return ""
    if path:
        # A step of a mixin can be read only as a plain attribute, since it has no model yet.
        found = getattr(found, last, None) or inspect.getattr_static(found, last)
    if not (inspect.isfunction(found) or inspect.ismethod(found) or inspect.isclass(found)):
        return ""
    try:
        parameters = inspect.signature(found).parameters.values()
    except ValueError:
        return ""
    listed = []
    for one in parameters:
        if one.kind is one.KEYWORD_ONLY and not {"*", "*args"} & set(listed):
            listed.append("*")
        variadic = {one.VAR_POSITIONAL: "*args", one.VAR_KEYWORD: "**"}.get(one.kind)
        listed.append(variadic or _argument(one.name, one.default is one.empty))
    return ", ".join(listed)


def _argument(name, is_required):
    return name if is_required else f"{name}="


def _by_name(pairs):
    return ", ".join(["*", *sorted({_argument(*pair) for pair in pairs})])


def routes(patterns=None, prefix=""):
    for one in django.urls.get_resolver().url_patterns if patterns is None else patterns:
        route = f"{prefix}{one.pattern}"
        if hasattr(one, "url_patterns"):
            yield from routes(one.url_patterns, route)
        else:
            yield f"route /{route}" + (f" named {one.name}" if one.name else ""), ""


def api():
    from drf_spectacular.generators import SchemaGenerator

    schema = json.loads(json.dumps(SchemaGenerator().get_schema(public=True)))

    def objects(node, at=""):
        if "$ref" in node:
            node = reduce(dict.get, node["$ref"].split("/")[1:], schema)
        for one in (*node.get("anyOf", ()), *node.get("oneOf", ()), *node.get("allOf", ())):
            yield from objects(one, f"{at}<{one['title']}>" if "title" in one else at)
        if isinstance(node.get("items"), dict):
            yield from objects(node["items"], f"{at}[]")
        if members := node.get("properties"):
            yield at, members, node.get("required", ())
            for name, member in members.items():
                yield from objects(member, f"{at}.{name}")

    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            route = f"api {method.upper()} {path}"
            parameters = operation.get("parameters", ())
            yield route, _by_name((one["name"], one.get("required")) for one in parameters)
            for body in operation.get("requestBody", {}).get("content", {}).values():
                for at, members, required in objects(body["schema"]):
                    yield f"{route} takes {at}", _by_name((m, m in required) for m in members)
            for status, response in operation["responses"].items():
                for body in response.get("content", {}).values() if status < "300" else ():
                    for at, members, _ in objects(body["schema"]):
                        yield f"{route} gives {at}", _by_name((m, False) for m in members)


def commands(command=None, name="fourfoot"):
    command = command or import_module("fourfoot.cli").main
    positional = [p for p in command.params if isinstance(p, click.Argument)]
    options = [p for p in command.params if isinstance(p, click.Option)]
    flags = ((flag, p.required) for p in options for flag in (*p.opts, *p.secondary_opts))
    listed = [*(_argument(p.name, p.required) for p in positional), _by_name(flags)]
    yield f"command {name}", ", ".join(listed)
    for word, sub in getattr(command, "commands", {}).items():
        yield from commands(sub, f"{name} {word}")


def steps():
    # By their first released paths, so that this runs on every release.
    procedures = import_module("authorities.models").Authority.PROCEDURES
    steps_of = import_module("authorities.steps").steps_of
    fields_to_request = import_module("authorities.requesting").fields_to_request
    for code, procedure in procedures.items():
        yield (
            f"request {code}",
            _by_name((f.name, f.required) for f in fields_to_request(procedure)),
        )
        for step in steps_of(procedure):
            fields = _by_name((field.name, field.required) for field in step.fields)
            for party in step.parties:
                name = f"step {code} {step.name} by {party.name.lower()}"
                yield from ((f"{name} from {state}", fields) for state in step.sources)
    for step in import_module("authorities.desks").STEPS:
        yield f"step desk {step.name}", _by_name((f.name, f.required) for f in step.fields)


def settings_and_tasks():
    for _, path in source_files():
        for variable in re.findall(r'"(FOURFOOT_[A-Z_]+)"', path.read_text(encoding="utf-8")):
            yield f"variable {variable}", ""
    import_module("authorities.tasks")
    for task in import_module("fourfoot.celery").app.tasks:
        if not task.startswith("celery."):
            yield f"task {task}", ""


def answers(line):
    """The members of real answers, of which the OpenAPI schema names only some."""
    job = line.job().until("working").through("sign_on report_clear begin_transit raise_emergency")
    one = f"authorities/{job.number}/"
    found = {route: line.get("signaller", route) for route in _LISTS}
    found["authority"] = line.get("signaller", one)
    found["own authority"] = line.get("officer", one)
    found["record"] = line.get("auditor", f"{one}record/")
    found["refusal"] = job.attempt("fulfil")
    for name, response in found.items():
        members = defaultdict(set)
        _add_members(json.loads(response.content), f"answer {name} ", members)
        yield from ((at, _by_name((m, False) for m in named)) for at, named in members.items())


def _add_members(value, at, members):
    if isinstance(value, list):
        for one in value:
            _add_members(one, f"{at}[]", members)
    elif isinstance(value, dict) and at.count(".") < 3:
        members[at].update(value)
        for name, one in value.items():
            _add_members(one, f"{at}.{name}", members)


def outside_python(line):
    return dict([*routes(), *api(), *answers(line), *commands(), *steps(), *settings_and_tasks()])


if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tests.settings")
    django.setup()
    python = {}
    for name in python_names():
        # The metaclass of a form or a filter takes its declared fields off the class.
        with suppress(AttributeError):
            python[name] = python_arguments(name)
    with lease(config.data_folder(), durable=False):
        setup_test_environment()
        connection.creation.create_test_db(verbosity=0)
        other = outside_python(import_module("tests.support.line").Line().staffed())
        connection.close()
    print(json.dumps({"python": python, "other": other}, indent=0, sort_keys=True))
