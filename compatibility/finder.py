"""An import hook that applies the tables in `renamed`.

An old path gives the very same module object as the new one, so patching either patches both.
"""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from inspect import get_annotations, isfunction
from operator import attrgetter
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from compatibility.renamed import MEMBERS, MODULES, NAMES, PACKAGES


class RenamedFinder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, _MovedModuleLoader())
        if name in PACKAGES:
            return ModuleSpec(name, None, is_package=True)
        if name in NAMES or name in MEMBERS:
            spec = PathFinder.find_spec(name, path)
            if spec and spec.origin:
                spec.loader = _OldNamesLoader(name, spec.origin)
            return spec
        return None


class _MovedModuleLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        # Python hands the importer whatever is in sys.modules once this returns.
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


class _OldNamesLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        if self.name in NAMES:
            vars(module)["__getattr__"] = partial(_find_old_name, module)
            if "__all__" in vars(module):
                vars(module)["__all__"] = [*module.__all__, *NAMES[self.name]]
        for name, renamed in MEMBERS.get(self.name, {}).items():
            setattr(module, name, _with_old_members(getattr(module, name), renamed))


def _find_old_name(module: ModuleType, name: str) -> Any:
    if name == "__all__":
        # Only `import *` asks for this, and it must give the old names too.
        return [one for one in (*vars(module), *NAMES[module.__name__]) if not one.startswith("_")]
    new = NAMES[module.__name__].get(name)
    if new is None:
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
    where, _, new_name = new.rpartition(".")
    return resolve_name(f"{where or module.__name__}:{new_name}")


def _with_old_members(owner: Any, renamed: Mapping[str, str]) -> Any:
    if not isinstance(owner, type):
        return _with_old_keywords(owner, renamed)
    for old, new in renamed.items():
        if isfunction(method := vars(owner).get(new)) and new not in get_annotations(owner):
            setattr(owner, old, method)
        else:
            setattr(owner, old, property(attrgetter(new)))
    if "__init__" in vars(owner):
        owner.__init__ = _with_old_keywords(vars(owner)["__init__"], renamed)  # type: ignore[misc]
    return owner


def _with_old_keywords(function: Callable[..., Any], renamed: Mapping[str, str]) -> Any:
    @wraps(function)
    def call(*args: Any, **keywords: Any) -> Any:
        # The old keyword wins, because `dataclasses.replace` passes the new one as well.
        for old in renamed.keys() & keywords.keys():
            keywords[renamed[old]] = keywords.pop(old)
        return function(*args, **keywords)

    return call
