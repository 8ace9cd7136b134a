"""Tables with the habits of the programs that write them give what the clean table gives."""

import numpy as np
import pytest
from patterns import hard_rod_structure

from sqentropy import InputError, table_entropy
from sqentropy.cli.output import print_result
from sqentropy.io.structure_table import read_structure_table

R = np.arange(0.01, 6, 0.02)
G = np.exp(-(R**-12)) * (
    1 + 2.5 * np.exp(-1.1 * R + 1) * np.cos(6.6 * (R - 1.05)) / np.maximum(R, 1) / 1.5
)
GREEN = table_entropy((R, G), 0.5, kind="gr").excess_entropy
Q = np.arange(1, 1201) * 0.1
S = hard_rod_structure(Q, 0.6)
RODS = table_entropy((Q, S), 0.6, dim=1).excess_entropy


def rows(*columns, separator=" "):
    return "".join(
        separator.join(f"{x:.9g}" for x in row) + "\n" for row in zip(*columns, strict=True)
    )


def blocks(curves):
    head = "# Time-averaged data for fix 1\n# TimeStep Number-of-rows\n# Row c_a[1] c_a[2] c_a[3]\n"
    bodies = (rows(np.arange(len(R)) + 1, R, g, np.cumsum(g * R**2)) for g in curves)
    return head + "".join(f"{100 * i} {len(R)}\n{body}" for i, body in enumerate(bodies))


@pytest.fixture
def entropy(tmp_path):
    def of(text, density=0.5, **options):
        (tmp_path / "table").write_text(text)
        result = table_entropy(tmp_path / "table", density, **options)
        return result.excess_entropy, " ".join(result.warnings)

    return of


@pytest.mark.parametrize("label", ["g(r)", ""])
def test_xvg_by_its_axis_labels(entropy, label):
    head = f'# gmx rdf\n@ title "RDF"\n@ xaxis  label "r (nm)"\n@ yaxis  label "{label}"\n'
    assert entropy(head + '@ s0 legend "OW"\n' + rows(R, G))[0] == pytest.approx(GREEN)
    two = head + '@ s0 legend "OW"\n@ s1 legend "NA"\n' + rows(R, G / G[-1], G)
    with pytest.raises(InputError, match=r"partial.*OW.*NA.*columns"):
        entropy(two)
    assert entropy(two, columns=[1, 3])[0] == pytest.approx(GREEN)
    with pytest.raises(InputError, match=r"cannot be g\(r\)"):
        entropy(head + rows(R, np.cumsum(G * R**2)))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("count", [1, 2, 4, 12])
def test_lammps_blocks_are_averaged(entropy, count, seed):
    curves = G * np.random.default_rng(seed).normal(1, 0.03, (count, len(R)))
    expected = table_entropy((R, curves.mean(axis=0)), 0.5, kind="gr").excess_entropy
    assert entropy(blocks(curves))[0] == pytest.approx(expected)
    if count > 2:
        running = np.cumsum(curves, axis=0) / np.arange(1, count + 1)[:, None]
        assert entropy(blocks(running))[0] == pytest.approx(expected)
        value, said = entropy(blocks([20.0 * (np.arange(len(R)) % 20 == 0), *curves]))
        assert (value, "before step 100" in said) == (pytest.approx(expected), True)


def test_a_block_that_is_cut_short_is_refused(entropy):
    with pytest.raises(InputError, match="truncated: the block of step 100"):
        entropy(blocks([G, G]).rsplit("\n", 4)[0] + "\n")


@pytest.mark.parametrize("mark", ["nan", "-nan", "NaN", ""])
def test_empty_shells(entropy, mark):
    holes = np.isin(np.arange(len(Q)), [0, 2, 3, 8])
    text = rows(Q, np.where(holes, np.nan, S), separator=",").replace("nan", mark)
    value, said = entropy("q,S\n" + text, 0.6, dim=1)
    assert value == pytest.approx(table_entropy((Q[~holes], S[~holes]), 0.6, dim=1).excess_entropy)
    assert "4 rows" in said


@pytest.mark.parametrize("extra", [0, 1, 2])
def test_a_count_that_includes_the_header(entropy, extra):
    text = f"{len(Q) + extra}\n# Q S(Q)\n{rows(Q, S)}"
    assert entropy(text, 0.6, dim=1)[0] == pytest.approx(RODS)


@pytest.mark.parametrize("spike", [[4e4], [500, 30], [900, 80, 9]])
def test_a_spike_in_the_first_rows(entropy, spike):
    value, said = entropy("r g\n" + rows(R, np.r_[spike, G[len(spike) :]]))
    assert (value, "paired with itself" in said) == (pytest.approx(GREEN), True)
    value, said = entropy("q S\n" + rows(Q, np.r_[spike, S[len(spike) :]]), 0.6, dim=1)
    rest = table_entropy((Q[len(spike) :], S[len(spike) :]), 0.6, dim=1).excess_entropy
    assert (value, "forward scattering" in said) == (pytest.approx(rest), True)


def test_a_broad_rise_at_small_q_is_kept_and_named(entropy):
    assert (
        "`q_min`" in entropy("q S\n" + rows(Q, S + 30 * np.exp(-((Q / 0.5) ** 2))), 0.6, dim=1)[1]
    )


@pytest.mark.parametrize("half", [4.3, 5, 5.7])
def test_g_past_half_the_box(entropy, half):
    share = np.minimum(3 * half / R - 2, 1)  # of a sphere, inside a cube
    value, said = entropy("r g\n" + rows(R, G * share))
    assert value == pytest.approx(
        table_entropy((R, G), 0.5, kind="gr", r_max=half).excess_entropy, rel=0.003
    )
    assert "half" in said


def test_a_short_clean_g_is_left_whole():
    for end in range(55, len(R), 3):
        assert table_entropy((R[:end], G[:end]), 0.5, kind="gr").r_max == R[end - 1]


@pytest.mark.parametrize(
    ("r", "g"),
    [
        (R, G),
        (R[R > 0.82], G[R > 0.82]),
        (R, np.where(R > 1, G, 0)),
        (R, np.where(R < 0.85, 0.04 * np.cos(40 * R), G)),
        (R, 1 - 0.8 * np.exp(-2 * R**2) * np.cos(2.2 * R) + 0.15 * np.exp(-9 * (R - 1.3) ** 2)),
    ],
    ids=["soft", "from the core", "hard", "ripples", "no core"],
)
def test_an_unlabelled_g_is_never_taken_for_s(entropy, r, g):
    with pytest.raises(InputError, match='kind="gr"'):
        entropy(rows(r, g))
    with pytest.raises(InputError, match='kind="gr"'):
        table_entropy((r, g), 0.5)


@pytest.mark.parametrize("packing", [0.1, 0.3, 0.5, 0.7, 0.8])
@pytest.mark.parametrize("unit", [0.1, 0.34, 1, 2.5, 3.4, 1000])
def test_an_unlabelled_s_is_taken_for_s_in_any_unit(entropy, packing, unit):
    s = hard_rod_structure(Q, packing)
    value, said = entropy(rows(Q / unit, s), packing / unit, dim=1)
    assert value == pytest.approx(table_entropy((Q, s), packing, dim=1, kind="sq").excess_entropy)
    assert "2π" not in said
    assert "cycles" in entropy("k S\n" + rows(Q / unit / (2 * np.pi), s), packing / unit, dim=1)[1]


@pytest.mark.parametrize("scale", [900 * np.exp(-Q / 30), 900 * np.exp(-Q / 14), 0.2, 4])
def test_an_intensity_is_refused(entropy, scale):
    with pytest.raises(InputError, match="normalised"):
        entropy(rows(Q, S * scale), 0.6, dim=1)


def test_a_cross_section_is_explained(entropy, tmp_path):
    text = "# differential cross-section, barns/sr/atom\n" + rows(Q, 0.2 * (S - 1))
    assert "scattering lengths" in entropy(text, kind="sq-1")[1]
    with pytest.raises(InputError, match="scattering lengths"):
        read_structure_table(tmp_path / "table")


@pytest.mark.parametrize("value", [None, np.nan, -np.inf])
def test_no_command_prints_an_entropy_that_is_no_number(value):
    with pytest.raises(InputError, match="not a finite number"):
        print_result({"excess_entropy": value}, as_json=True)
