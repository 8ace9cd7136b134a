"""Modules that have moved since they were released. Their old paths still import."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# Old path: new path, both within the package.
MOVED = {
    "analysis.blocks": "estimators.formulas.blocks",
    "analysis.formula": "estimators.formulas.terms",
    "analysis.green": "estimators.formulas.pair_counts",
    "analysis.merging": "estimators.formulas.merging",
    "analysis.shells": "estimators.formulas.shells",
}

_PREFIX = f"{__package__}."


class MovedModules(MetaPathFinder, Loader):
    """Imports the very module that stands at the new path."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_moved = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in MOVED
        return ModuleSpec(name, self) if is_moved else None

    def exec_module(self, module: ModuleType) -> None:
        new = MOVED[module.__name__.removeprefix(_PREFIX)]
        sys.modules[module.__name__] = import_module(_PREFIX + new)
