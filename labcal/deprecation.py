"""Serves the names in `labcal.old_names`, each with a `DeprecationWarning` that gives the new one."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from labcal.old_names import ATTRIBUTES, MODULES, NAMES

# The modules that still exist, but have lost a name or hold a class that has.
CHANGED = {name.rpartition(".")[0] for name in NAMES} | {name.rsplit(".", 2)[0] for name in ATTRIBUTES}
# What a name held before it was set through its old module.
_patched: dict[tuple[str, str], object] = {}


def _warn(old: str, new: str, depth: int) -> None:
    warnings.warn(f"{old} is now {new}.", DeprecationWarning, stacklevel=depth + 1)


def _moved_name(module: str, name: str, depth: int = 2) -> Any:
    if (new := NAMES.get(f"{module}.{name}")) is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    _warn(f"{module}.{name}", new, depth)
    home, _dot, new_name = new.rpartition(".")
    return getattr(import_module(home), new_name)


def _moved_attribute(old: str, new: str, instance: object) -> Any:
    _warn(old, new, 2)
    return getattr(instance, new)


class MovedModule(ModuleType):
    """Reads and writes go to the new module, so that patching a constant still has its effect."""

    def __getattr__(self, name: str) -> Any:
        old = self.__name__
        if name.startswith("__") or f"{old}.{name}" in MODULES:
            raise AttributeError(name)
        if f"{old}.{name}" in NAMES:
            return _moved_name(old, name, 3)
        value = getattr(import_module(MODULES[old]), name)
        _warn(f"{old}.{name}", f"{MODULES[old]}.{name}", 2)
        return value

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("__") or isinstance(value, MovedModule):
            super().__setattr__(name, value)
        else:
            new = import_module(MODULES[self.__name__])
            _patched.setdefault((self.__name__, name), getattr(new, name, None))
            setattr(new, name, value)

    def __delattr__(self, name: str) -> None:
        """This is how a patch is undone on an object that did not hold the name itself."""
        setattr(import_module(MODULES[self.__name__]), name, _patched.pop((self.__name__, name)))


class ChangedModuleLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__)
        for old, new in ATTRIBUTES.items():
            home, owner, attribute = old.rsplit(".", 2)
            if home == module.__name__:
                setattr(getattr(module, owner), attribute, property(partial(_moved_attribute, old, new)))


class Finder:
    """Also the loader of the modules that have moved."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        if name in CHANGED and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = ChangedModuleLoader(name, spec.origin)
            return spec
        return None

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return MovedModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """There is nothing to run: it has no names of its own."""


def install() -> None:
    sys.meta_path.insert(0, Finder())
