"""What the lines above a table say of its columns."""

import re
from collections.abc import Sequence

from sqentropy.io.tables.numbers import TextTable

# A unit may follow, but not a function, as in Q[S(Q)-1] or r(g-1).
_UNIT = r"(?:[(\[/_](?!\(?[sgifh][(-]).*)?"
_NAMES = {
    "q": rf"[qk]{_UNIT}|wavenumber.*",
    "r": rf"r{_UNIT}|radius.*|distance.*",
    "sq-1": r"s(?:\([qk]\)|_?[qk])?-1.*",
    "sq": r"s(?:_?[qk]|of[qk])?(?:[(\[].*)?|structure_?factor.*",
    "gr": r"(?:g(?:_?r|ofr)?|rdf)(?:[(\[].*)?",
    "error": r"(?:d_?s|d_?g|e|err|error|sigma|σ|std|stderr|sd|uncertainty)(?:_?[sg]q?)?(?:[(\[].*)?"
    r"|[sg](?:q|r|\([qr]\))?_?(?:err|error|sigma|std|stderr)",
}
_CROSS_SECTION = re.compile(r"\bbarns?\b|cross.?section|\.m(?:dcs|int)\d\d\b", re.IGNORECASE)


def column_roles(table: TextTable) -> list[str]:
    """For each column: q, r, sq, sq-1, gr, error, or an empty string."""

    def roles_in(names: Sequence[str]) -> list[str]:
        squeezed = [re.sub(r"\s", "", name.lower()) for name in names]
        return [
            next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, name)), "")
            for name in squeezed
        ]

    options = [roles_in(names) for names in reversed(table.shape.headers)]
    return max(options, key=lambda roles: sum(map(bool, roles)), default=[""] * table.width)


def mentions_cross_section(head: Sequence[str]) -> bool:
    """Gudrun's files say so only by naming the .mdcs01 file that they came from."""
    return any(map(_CROSS_SECTION.search, head))
