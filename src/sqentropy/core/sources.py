"""Which source files a module depends on, so that caches and jobs notice an edit."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import sqentropy
from sqentropy.moved import MOVED

PACKAGE = Path(__file__).resolve().parents[1]

_NAME = "sqentropy"
# A result imports its drawing code only when asked to draw, which decides none of its numbers.
_DRAWING = PACKAGE / "plots"
_LAYERS_THAT_OFFER_PLOTS = (PACKAGE / "analysis",)


def _files(module: str) -> Iterator[Path]:
    """What importing a module of the package runs: its own file, and those of the packages above.

    The top `__init__.py` only says where the public names are, so it stands for their homes.
    """
    top, _, inner = module.partition(".")
    if top != _NAME or not inner:
        return
    parts = MOVED.get(inner, inner).split(".")
    if parts[0] in sqentropy.HOMES:
        yield from _files(sqentropy.HOMES[parts[0]])
        return
    for depth in range(1, len(parts) + 1):
        stem = PACKAGE.joinpath(*parts[:depth])
        yield from filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py")))


def _absolute(node: ast.ImportFrom, path: Path) -> str:
    if not node.level or not path.is_relative_to(PACKAGE):
        return node.module or ""
    above = path.relative_to(PACKAGE.parent).parts[: -node.level]
    return ".".join([*above, *filter(None, [node.module])])


def _named_modules(path: Path) -> Iterator[str]:
    """Every dotted name that the file imports. Some are names within a module, not modules."""
    tops = set()
    nodes = list(ast.walk(ast.parse(path.read_bytes(), path)))
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
            tops |= {a.asname or _NAME for a in node.names if a.name.partition(".")[0] == _NAME}
        elif isinstance(node, ast.ImportFrom):
            module = _absolute(node, path)
            yield module
            for alias in node.names:
                names = sqentropy.HOMES if (module, alias.name) == (_NAME, "*") else [alias.name]
                yield from (f"{module}.{name}" for name in names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            yield from (str(each.value) for each in node.args[:1] if isinstance(each, ast.Constant))
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in tops:
            yield f"{_NAME}.{node.attr}"


@cache
def _direct_imports(path: Path) -> frozenset[Path]:
    found = {file for module in _named_modules(path) for file in _files(module)}
    if any(map(path.is_relative_to, _LAYERS_THAT_OFFER_PLOTS)):
        found = {file for file in found if not file.is_relative_to(_DRAWING)}
    return frozenset(found)


def source_closure(*paths: Path, modules: tuple[str, ...] = ()) -> list[Path]:
    """The files given, those of the `modules` within the package, and all that these import."""
    seen: set[Path] = set()
    waiting = {path.resolve() for path in paths}
    waiting |= {file for module in modules for file in _files(f"{_NAME}.{module}")}
    while waiting:
        path = waiting.pop()
        seen.add(path)
        waiting |= _direct_imports(path) - seen
    return sorted(seen)
