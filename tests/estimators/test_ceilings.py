import math

import numpy as np
import pytest

from sqentropy.models.catalog import StatePoint, absorbed_ceiling
from sqentropy.models.sampling import sample


@pytest.mark.parametrize(
    "point",
    [StatePoint("shear", 10, 0.5), StatePoint("randorg", 20, 0.1), StatePoint("randorg", 10, 0.2)],
    ids=lambda point: point.name,
)
def test_the_ceiling_is_the_share_of_an_ideal_gas_that_has_no_overlap(point):
    free = sample(point, 1, 400_000, 0).absorbed.mean()
    ceiling = absorbed_ceiling(point.model, point.n, point.control, 1)
    assert ceiling == pytest.approx(math.log(free) / point.n, abs=0.004)


def test_runs_that_are_not_absorbed_raise_the_ceiling_to_at_most_the_ideal_gas():
    ceilings = [absorbed_ceiling("shear", 20, 3, share) for share in (1, 0.99, 0.5, 0)]
    assert np.all(np.diff(ceilings) > 0)
    assert ceilings[-1] == 0
