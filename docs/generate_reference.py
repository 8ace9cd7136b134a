"""Rewrite reference.md, beside this file, from the docstrings of the public names."""

import inspect
import re
from pathlib import Path
from textwrap import fill
from typing import Any

import sqentropy

PAGE = Path(__file__).with_name("reference.md")
HEAD = """<!-- Written from the docstrings by `make reference`. -->

# Python reference

These are the public names of `sqentropy`. [Python](python-analysis.md) shows them in use.
"""


def _call(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    plain = [
        p.replace(annotation=p.empty)
        for p in signature.parameters.values()
        if p.name not in ("self", "cls")
    ]
    return f"{name}{inspect.Signature(plain)}"


def _text(value: Any) -> str:
    """A docstring. A formula, or a heading with all that is indented below it, keeps its layout."""
    blocks = re.split(r"\n\n(?=\S)|(?<=[:,.])\n\n(?=    [^>])", inspect.getdoc(value) or "")
    return "\n\n".join(f"```text\n{p}\n```" if re.search("(?m)^    ", p) else p for p in blocks)


def _members(kind: type) -> list[str]:
    lines = []
    for name, member in vars(kind).items():
        member = getattr(member, "__func__", member)
        if (
            not name.startswith("_")
            and member.__doc__
            and not isinstance(member, int | str | tuple)
        ):
            if inspect.isfunction(member):
                lines.append(f"- `{_call(name, member)}`: {inspect.getdoc(member)}")
            elif hasattr(member, "__get__"):
                lines.append(f"- `{name}`: {inspect.getdoc(member)}")
    return lines


def reference() -> str:
    parts = [HEAD]
    for name in sorted(sqentropy.__all__, key=lambda name: (name[0].isupper(), name)):
        value = getattr(sqentropy, name)
        parts.append(f"## `{name}`\n")
        if not inspect.isclass(value):
            call = fill(_call(name, value), 96, subsequent_indent="    ")
            parts.append(f"```text\n{call}\n```\n")
        parts.append(f"{_text(value)}\n")
        if inspect.isclass(value) and (members := _members(value)):
            parts.append("\n".join(members).rstrip() + "\n")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
