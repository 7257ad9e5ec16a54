"""One module for each procedure. A module here that has a `PROCEDURE` is found by itself."""

import pkgutil
from functools import cache
from importlib import import_module

from instruments.sessions.declaration import Procedure


@cache
def declared() -> dict[str, Procedure]:
    modules = (import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    return {module.PROCEDURE.key: module.PROCEDURE for module in modules if hasattr(module, "PROCEDURE")}


@cache
def named(key: str, version: int | None = None) -> Procedure:
    """As it stood in that version of the rules, or by default as it stands now."""
    procedure = declared()[key]
    return procedure if version is None else procedure.at_version(version)
