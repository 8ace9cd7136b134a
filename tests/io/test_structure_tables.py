import gzip

import numpy as np
import pytest

from sqentropy import InputError
from sqentropy.io.structure_table import read_structure_table

Q = np.arange(1, 41) / 4
S = np.round(1 - 0.9 * np.exp(-Q / 2) * np.cos(Q), 4)


def body(form="{q:.4f} {s:.4f}", end="\n"):
    rows = enumerate(zip(Q, S, strict=True))
    return "".join(form.format(i=i, q=q, s=s, less=s - 1) + end for i, (q, s) in rows)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_structure_table(path, **options)

    return read


COMMAS = body("{q:.4f},{s:.4f}")
SAME_TABLE = {
    "bare": body(),
    "commented header": "# made by hand\n# Q S(Q)\n" + body(),
    "settings above": "[DEFAULT]\nversion = 2.1\nqmax = 23\n\n#L Q S\n" + body(),
    "count line": "40\nargon at 85 K\n" + body(),
    "count row": "40 0\n" + body(),
    "units row": "q,S\n(1/Å),(-)\n" + COMMAS,
    "mark and CRLF": "\ufeffq,S\r\n" + COMMAS.replace("\n", "\r\n"),
    "old Mac": body(end="\r"),
    "UTF-16": ("q\tS\n" + body("{q}\t{s}")).encode("utf-16"),
    "code page": ("q (1/Å),S\n" + COMMAS).encode("cp1252"),
    "gzip": gzip.compress(body().encode()),
    "decimal commas": "q;S\n" + body("{q:.4f};{s:.4f}").replace(".", ","),
    "decimal commas and spaces": body().replace(".", ","),
    "quoted": '"q","S"\n' + body('"{q}","{s}"'),
    "Fortran": body("{q:.6E} {s:.6E}").replace("E", "D"),
    "row numbers": ",q,S\n" + body("{i},{q},{s}"),
    "trailing separator": body("{q},{s},"),
    "empty last column": "q,S,note\n" + body("{q},{s},"),
    "swapped": "S,q\n" + body("{s},{q}"),
    "falling": "".join(body().splitlines(keepends=True)[::-1]),
    "zero rows": body() + "0 0\n" * 9,
    "S - 1 by its header": "q,S(q)-1\n" + body("{q},{less:.4f}"),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_spelling_gives_the_same_table(read, form):
    table = read(SAME_TABLE[form])
    assert (table.kind, table.warnings) == ("sq", ())
    np.testing.assert_allclose([table.x, table.y], [Q, S], atol=1e-12)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("s,q\n" + COMMAS, "reversed"),
        (body() + "11.0 0.0\n12.0 0.0\n", "padding"),
        ("0.1 0.0\n0.2 0.0\n" + body(), "padding"),
        (body("{q} {s} 0.001"), "rest ignored"),
        (body() + "end of run\n", "line 41"),
        (",0\n" + COMMAS, "line 1"),
    ],
    ids=["reversed", "zeros after", "zeros before", "third column", "footer", "half a row"],
)
def test_guesses_are_stated(read, content, warning):
    table = read(content)
    np.testing.assert_allclose([table.x, table.y], [Q, S])
    assert warning in " ".join(table.warnings)


def test_errors_and_kinds(read):
    np.testing.assert_allclose(read("Q S dS\n" + body("{q} {s} 0.01")).errors, 0.01)
    table = read(body("{s} 0.02 {q} {less}"), columns=[3, 4, 2], kind="sq-1")
    np.testing.assert_allclose([table.x, table.y, table.errors], [Q, S, np.full(40, 0.02)])
    assert read("r,g\n" + COMMAS).kind == "gr"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("q,S\n", "no rows"),
        (body().replace(f"{S[4]:.4f}", "inf"), "line 5, column 2: 'inf'"),
        (COMMAS.replace(f"{S[4]:.4f}", "o.2"), "line 5, column 2: 'o.2'"),
        (body()[:-3], "line 40: the file is truncated"),
        (body()[:-8], "line 40: the row is truncated"),
        ("50\n" + body(), "announces 50 rows"),
        (body() * 2, "line 41: the grid jumps back"),
        (body("{q} {less:.4f}"), 'kind="sq-1"'),
        (body("{q} {s} {s} {q} {s}"), "`columns`"),
        ("q,S\n" + COMMAS.replace(".", ","), "both decimals and columns"),
        (b"PK\x03\x04" + bytes(40), "save the table as CSV"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "zip",
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=f"table: .*{message}"):
        read(content)
