"""Rewrite reference.md, beside this file, from the docstrings of the public names."""

import inspect
import re
from pathlib import Path
from textwrap import fill
from typing import Any

import sqentropy

PAGE = Path(__file__).with_name("reference.md")
FIRST = ("trajectory_entropy", "table_entropy", "trajectory_bound", "table_bound")
HEAD = """<!-- Written from the docstrings by `make reference`. -->

# Python reference

These are the public names of `sqentropy`. [Python](python-analysis.md) shows them in use.
An option is explained once, under the first function that takes it. In Python, `help()` gives
each docstring whole, with an example for each class too.
"""


def _call(name: str, function: Any) -> str:
    signature = inspect.signature(function)
    plain = [
        p.replace(annotation=p.empty)
        for p in signature.parameters.values()
        if p.name not in ("self", "cls")
    ]
    return f"{name}{inspect.Signature(plain)}"


def _text(docstring: str) -> str:
    """A formula, or a heading with all that is indented below it, keeps its layout."""
    blocks = re.split(r"\n\n(?=\S)|(?<=[:,.])\n\n(?=    [^>])", docstring)
    text = "\n\n".join(f"```text\n{p}\n```" if re.search("(?m)^    ", p) else p for p in blocks)
    return text.replace("\n```\n\n```text\n", "\n\n")


def _without_repeats(docstring: str, explained: set[str]) -> str:
    """Drop each option that an earlier function explains in the same words."""

    def once(entry: re.Match[str]) -> str:
        is_new = entry[0] not in explained
        explained.add(entry[0])
        return entry[0] * is_new

    return re.sub(r"(?m)^    (?!source|InputError)\w+: .*\n(?:        .*\n)*", once, docstring)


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
    explained: set[str] = set()
    others = sorted(set(sqentropy.__all__) - set(FIRST), key=lambda name: (name[0].isupper(), name))
    for name in (*FIRST, *others):
        value = getattr(sqentropy, name)
        docstring = inspect.getdoc(value) or ""
        parts.append(f"## `{name}`\n")
        if not inspect.isclass(value):
            call = fill(_call(name, value), 96, subsequent_indent="    ")
            parts.append(f"```text\n{call}\n```\n")
            docstring = _without_repeats(docstring, explained)
        else:
            docstring = docstring.partition("\n\nExample:")[0]
        parts.append(f"{_text(docstring)}\n")
        if inspect.isclass(value) and (members := _members(value)):
            parts.append("\n".join(members).rstrip() + "\n")
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
