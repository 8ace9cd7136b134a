"""Molecules of known shape are found again, whatever the source does to their atoms."""

from dataclasses import replace

import numpy as np
import pytest
from ase import Atoms
from molecular import batches, from_ase, liquid
from scipy.spatial.transform import Rotation

from sqentropy import Frame, InputError
from sqentropy.analysis.molecules.finding import find_molecules
from sqentropy.core.frames import Sites

WATER = from_ase("H2O")
TETRAHEDRON = np.array([[0, 0, 0], [1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / 3**0.5
CHIRAL = ["C", "H", "F", "Cl", "Br"], TETRAHEDRON * np.array([0, 1.09, 1.35, 1.77, 1.94])[:, None]


def found_in(source, **options):
    """The molecules, after they have seen every frame."""
    read = batches(source, **options)
    found = find_molecules(read)
    for batch in read if found else ():
        found.poses(batch)
    return found


def codes(found):
    return [warning.code for warning in found.warnings]


def worst_misplacement(found, batch):
    """How far any site, put where its pose says, is from the nearest atom of its element."""
    centres, rotations = found.poses(batch)
    assert np.allclose(np.linalg.det(rotations), 1)
    bodies, worst = np.repeat(found.bodies, found.counts), 0
    for body, centre, rotation in zip(bodies, centres[0], rotations[0], strict=True):
        for site, element in zip(body.sites, body.elements, strict=True):
            steps = batch.positions[0, batch.types == element] - centre - rotation @ site
            steps -= np.rint(steps @ np.linalg.inv(batch.cell)) @ batch.cell
            worst = max(worst, np.linalg.norm(steps, axis=1).min())
    return worst


# The symmetry numbers are those of the point groups.
KNOWN = [
    ("F2", 2, 1, True), ("CO", 1, 2, True), ("CO2", 2, 2, True), ("N2O", 1, 3, True),
    ("C2H2", 2, 2, True), ("H2O", 2, 2, False), ("O3", 2, 2, False), ("NH3", 3, 2, False),
    ("BF3", 6, 2, False), ("CH4", 12, 2, False), ("C2H4", 4, 2, False), ("C2H6", 6, 2, False),
    ("CH3CN", 3, 4, False), ("CH3OH", 1, 5, False), ("H2O2", 2, 2, False),
    ("C3H4_D2d", 4, 3, False), ("C5H5N", 2, 7, False), ("C6H6", 12, 2, False),
]  # fmt: skip


@pytest.mark.parametrize(("name", "symmetry", "site_types", "linear"), KNOWN)
@pytest.mark.parametrize("noise", [0, 0.03])
def test_shape_and_symmetry(name, symmetry, site_types, linear, noise):
    symbols, sites = from_ase(name)
    frames = liquid([(symbols, sites, 27)], noise=noise, shuffle=True, numbered=not noise)
    found = found_in(frames)
    (body,) = found.bodies
    assert (found.counts, found.warnings) == ((27,), ())
    assert (body.symmetry_number, body.is_linear) == (symmetry, linear)
    assert len(set(body.site_types)) == site_types
    moments = Atoms(symbols, sites).get_moments_of_inertia()[::-1]
    assert body.moments == pytest.approx(moments, rel=1e-4 + noise * 2, abs=1e-6)
    assert worst_misplacement(found, batches(frames)[-1]) < 1e-4 + 6 * noise


def test_a_bending_molecule_is_linear_and_a_slightly_bent_one_is_not():
    symbols, sites = from_ase("CO2")

    def bend(sites, frame, molecule, rng):
        return sites + np.outer([1, 0, 0], [*rng.normal(0, 0.09, 2), 0])

    assert found_in(liquid([(symbols, sites, 27)], bend=bend)).bodies[0].is_linear
    bent = sites + np.outer([1, 0, 0], [0.1, 0, 0])
    assert not found_in(liquid([(symbols, bent, 27)])).bodies[0].is_linear


@pytest.mark.parametrize("numbered", [True, False])
def test_ions_in_water(numbered):
    ions = [([name], np.zeros((1, 3)), 3) for name in ("Na", "Cl")]
    frames = liquid([(*WATER, 58), *ions], spacing=3.6, shuffle=True, numbered=numbered)
    found = found_in(frames)
    assert [body.name for body in found.bodies] == ["H2O", "Cl", "Na"]
    assert found.counts == (58, 3, 3)
    assert not found.bodies[1].sites.any()
    assert worst_misplacement(found, batches(frames)[1]) < 1e-6


def test_kinds_share_no_site_type():
    found = found_in(liquid([(*WATER, 10), (*from_ase("NH3"), 10)]))
    assert [set(body.site_types) for body in found.bodies] == [{"N", "H3N:H"}, {"O", "H2O:H"}]


@pytest.mark.parametrize("noise", [0, 0.04])
def test_mirror_images_are_different_kinds(noise):
    frames = liquid([(*CHIRAL, 17), (CHIRAL[0], -CHIRAL[1], 10)], noise=noise, shuffle=True)
    found = found_in(frames)
    assert (sorted(found.counts), found.warnings) == ([10, 17], ())
    assert worst_misplacement(found, batches(frames)[2]) < 1e-6 + 6 * noise


def test_rigid_molecules_of_slightly_different_size_are_different_kinds():
    rods = [(["A", "A"], [[0, 0, 0], [0, 0, length]], 13) for length in (1.0, 1.2)]
    found = found_in(liquid(rods))
    assert sorted(np.ptp(body.sites) for body in found.bodies) == pytest.approx([1, 1.2])
    assert found.bodies[0].masses is None


def test_an_isotope_breaks_the_symmetry():
    frames = [replace(f, masses=np.tile([16, 1, 2], 27)) for f in liquid([(*WATER, 27)])]
    assert found_in(frames).bodies[0].symmetry_number == 1


@pytest.mark.parametrize("numbered", [True, False])
def test_virtual_sites_do_not_matter(numbered):
    sites = np.vstack([WATER[1], WATER[1][0] - [0, 0, 0.15]])
    four = found_in(liquid([(["OW", "HW1", "HW2", "MW"], sites, 27)], numbered=True))
    plain = found_in(liquid([(["O", "H", "H", "X"], sites, 27)], numbered=numbered))
    for found in (four, plain):
        assert found.bodies[0].site_types == ("H", "H", "O")
        assert found.bodies[0].symmetry_number == 2


@pytest.mark.parametrize(("aligned", "symmetry"), [(0, 2), (0.7, 1)])
@pytest.mark.parametrize("named", [False, True])
def test_the_ends_of_a_polar_dumbbell_differ_though_their_masses_do_not(aligned, symmetry, named):
    rng, points = np.random.default_rng(0), 3.0 * np.indices((6, 6, 6)).reshape(3, -1).T
    labels = {"molecules": np.arange(432) // 2, "masses": np.full(432, 14.007)}
    if named:  # as from a dump with a column of elements
        labels["sites"] = Sites(type_numbers=np.tile([1, 2], 216))
    frames = []
    for _ in range(8):
        axes = Rotation.random(216, rng=rng).apply([0, 0, 0.55])
        axes[rng.random(216) < aligned] = 0, 0, 0.55  # head to tail
        atoms = np.stack([points + axes, points - axes], axis=1) + rng.normal(0, 0.2, (216, 1, 3))
        types = ["N"] * 432 if named else np.tile([1, 2], 216)
        frames.append(Frame(atoms.reshape(-1, 3), [18] * 3, types, **labels))
    (body,) = found_in(frames).bodies
    assert (body.symmetry_number, len(set(body.site_types))) == (symmetry, 3 - symmetry)


def test_a_type_for_every_atom_does_not_hide_the_symmetry():
    frames = liquid([([1, 2, 3], WATER[1], 27)])
    frames = [replace(f, masses=np.tile([15.999, 1.008, 1.008], 27)) for f in frames]
    assert found_in(frames).bodies[0].symmetry_number == 2


@pytest.mark.parametrize("scale", [0.1, 1 / 0.529, 100])
def test_distances_serve_in_any_unit(scale):
    frames = liquid([(*WATER, 27)], spacing=3.6, numbered=False)
    frames = [replace(f, positions=f.positions * scale, cell=f.cell * scale) for f in frames]
    assert found_in(frames).counts == (27,)


def test_a_metal_may_be_the_centre_of_a_molecule():
    frames = liquid([(["Ti", *["Cl"] * 4], 2.17 * TETRAHEDRON, 27)], numbered=False)
    assert found_in(frames).bodies[0].symmetry_number == 12


def test_the_order_of_the_atoms_may_change_between_frames():
    frames = [liquid([(*from_ase("CH3CN"), 27)], 1, shuffle=True, seed=s)[0] for s in range(3)]
    found = found_in(frames)
    assert found.warnings == ()
    assert all(worst_misplacement(found, batch) < 1e-4 for batch in batches(frames))


def test_a_molecule_may_span_most_of_the_box():
    chain = ["C"] * 8, np.outer(np.arange(8), [0, 0, 1.3])
    found = found_in(liquid([(*chain, 8)], spacing=6.5, shuffle=True))
    assert np.ptp(found.bodies[0].sites) == pytest.approx(9.1)


def crystal(symbols, fractions, edge, noise):
    rng = np.random.default_rng(1)
    atoms = Atoms(symbols, scaled_positions=fractions, cell=[edge] * 3, pbc=True).repeat(3)
    shaken = [atoms.positions + rng.normal(0, noise, (len(atoms), 3)) for _ in range(4)]
    return [Frame(x, atoms.cell[:], atoms.get_chemical_symbols()) for x in shaken]


FCC = np.array([[0, 0, 0], [0, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 0.5, 0]])
BRIDGES = np.concatenate([FCC + corner / 8 * 3**0.5 for corner in TETRAHEDRON[1:]])


@pytest.mark.parametrize(
    "frames",
    [
        crystal("Na4Cl4", np.r_[FCC, FCC + 0.5], 6.2, 0.45),
        crystal("Si8O16", np.r_[FCC, FCC + 0.25, BRIDGES], 7.3, 0.15),
        crystal("Cu4", FCC, 3.7, 0.3),
        crystal("Ar4", FCC, 5.7, 0.5),
        *(crystal(f"{element}4", FCC, edge, 9) for element in "HCS" for edge in (1.7, 5, 9, 20)),
    ],
)
def test_salts_networks_metals_and_gases_of_atoms_have_no_molecules(frames):
    assert found_in(frames) is None


@pytest.mark.parametrize("groups", [1, 2, 27, 108])
def test_numbers_that_stand_for_mere_groups_are_no_molecules(groups):
    frames = crystal("Ar4", FCC, 5.7, 9)
    assert found_in([replace(f, molecules=np.arange(108) % groups) for f in frames]) is None


@pytest.mark.parametrize("numbered", [True, False])
def test_limits(numbered):
    with pytest.raises(InputError, match="up to 12 atoms, but C4H10 has 14"):
        found_in(liquid([(*from_ase("trans-butane"), 8)], numbered=numbered))
    five = [(*from_ase(name), 5) for name in ("N2", "O2", "CO", "H2O", "CH4")]
    with pytest.raises(InputError, match="up to 4 kinds"):
        found_in(liquid(five, numbered=numbered))
    assert len(found_in(liquid(five[1:], numbered=numbered)).bodies) == 4


def test_flat_molecules_are_refused():
    points = np.repeat(np.indices((5, 5)).reshape(2, -1).T * 3.0, 2, axis=0)
    points[::2] += 0.5
    with pytest.raises(InputError, match="three dimensions"):
        found_in([Frame(points, [15, 15], molecules=np.arange(50) // 2)])


def twisting(axis, moved, angle):
    def bend(sites, frame, molecule, rng):
        start, direction = sites[axis[0]], sites[axis[1]] - sites[axis[0]]
        turn = np.radians(angle(frame, molecule, rng)) * direction / np.linalg.norm(direction)
        sites = sites.copy()
        sites[moved] = start + Rotation.from_rotvec(turn).apply(sites[moved] - start)
        return sites

    return bend


def test_a_methyl_group_that_turns_late_in_the_run_is_noticed():
    hops = twisting((0, 1), [2, 4, 5], lambda frame, i, rng: 120 * (frame > 22 and i < 2))
    frames = liquid([(*from_ase("CH3OH"), 8)], 25, bend=hops)
    assert find_molecules(batches(frames)).warnings == ()
    found = found_in(frames)
    assert codes(found) == ["flexible_molecules"]
    assert worst_misplacement(found, batches(frames)[-1]) < 0.15  # the group is not quite threefold


BUTANE = ["C"] * 4, np.array([[1.43, 0, -0.58], [0, 0, 0], [0, 0, 1.54], [-1.43, 0, 2.12]])


@pytest.mark.parametrize(
    ("kind", "axis", "moved", "angle"),
    [
        (
            BUTANE,
            (1, 2),
            [3],
            lambda f, i, rng: rng.choice([0, 0, 0, 115, -115]) + rng.normal(0, 9),
        ),
        (BUTANE, (1, 2), [3], lambda f, i, rng: [0, 0, 115, -115][i % 4] + rng.normal(0, 9)),
        (BUTANE, (1, 2), [3], lambda f, i, rng: rng.uniform(0, 360)),
        (BUTANE, (1, 2), [3], lambda f, i, rng: 115 * (i == 0 and f > 2)),
        (from_ase("C2H6"), (0, 1), [2, 3, 4], lambda f, i, rng: rng.uniform(0, 360)),
        (from_ase("CH3OH"), (0, 1), [3], lambda f, i, rng: rng.uniform(0, 360)),
        (from_ase("H2O2"), (0, 1), [2], lambda f, i, rng: rng.uniform(0, 360)),
    ],
)
def test_turning_about_a_bond_is_never_silent(kind, axis, moved, angle):
    frames = liquid([(*kind, 27)], 5, noise=0.02, bend=twisting(axis, moved, angle))
    try:
        said = " ".join(found_in(frames).warnings)
    except InputError as error:
        said = str(error)
    assert "shape" in said
    assert "entropy of" in said


def moved_atoms(frames, start, change):
    for frame in frames[start:]:
        change(frame.positions)
    return frames


def test_molecules_are_found_anew_when_they_exchange_atoms():
    def exchange(positions):
        positions[[1, 4]] = positions[[4, 1]]

    frames = moved_atoms(liquid([(*WATER, 27)], 6, numbered=False, spacing=4), 3, exchange)
    found = found_in(frames)
    assert codes(found) == ["partners_change"]
    assert worst_misplacement(found, batches(frames)[-1]) < 1e-6
    together = replace(batches(frames)[0], positions=np.array([f.positions for f in frames]))
    assert len(find_molecules([together]).poses(together)[0]) == 6


@pytest.mark.parametrize("numbered", [True, False])
def test_frames_with_a_broken_molecule_are_left_out(numbered):
    def ionise(positions):
        positions[1] = positions[3] + [0, 0, 0.7]

    frames = moved_atoms(liquid([(*WATER, 27)], 30, numbered=numbered, spacing=5), 27, ionise)
    found = find_molecules(batches(frames))
    assert sum(len(found.poses(batch)[0]) for batch in batches(frames)) == 27
    assert codes(found) == ["partners_change"]
    assert "3 of 30 frames" in found.warnings[0]
    with pytest.raises(InputError, match="do not keep their atoms"):
        found_in(frames[:3] + frames[27:] * 9)


def test_water_from_gromacs(real_data):
    data = real_data
    found = found_in(data / "water_nvt.xtc", topology=data / "water_nvt.tpr", frames=slice(30))
    (body,) = found.bodies
    assert (found.counts, found.warnings, body.symmetry_number) == ((512,), (), 2)
    # SPC/E has bonds of 0.1 nm, at the tetrahedral angle.
    bonds = body.sites[:2] - body.sites[2]
    assert np.linalg.norm(bonds, axis=1) == pytest.approx(0.1, rel=1e-3)
    assert bonds[0] @ bonds[1] == pytest.approx(-0.01 / 3, rel=1e-2)


def test_sites_may_coincide():
    rod = [1, 2, 3], [[0, 0, 0], [0, 0, 0], [0, 0, 1]]
    found = found_in(liquid([(*rod, 8)]))
    assert (found.bodies[0].is_linear, found.warnings) == (True, ())


def test_a_body_with_all_its_mass_at_its_centre_keeps_its_shape():
    frames = liquid([(["R", "A", "A"], [[0, 0, 0], [0, 0, 1], [0, 0, -1]], 8)])
    found = found_in([replace(f, masses=np.tile([2.0, 0, 0], 8)) for f in frames])
    assert (len(found.bodies[0].sites), found.bodies[0].symmetry_number) == (3, 2)
