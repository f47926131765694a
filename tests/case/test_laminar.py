"""The laminar constants, against a finite-volume solution of the duct's cross-section."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from tubesim.case.hardware import laminar


def laplacian(cells, span, fixed_ends):
    diagonal = np.full(cells, 2.0)
    diagonal[[0, -1]] = [3.0 if fixed else 1.0 for fixed in fixed_ends]
    return sparse.diags([-1.0, diagonal, -1.0], [-1, 0, 1], (cells, cells)) * (cells / span) ** 2


def solved_duct(width, sides, cells=40):
    """f Re, and Nu at uniform flux and at uniform temperature, of a duct of height 1."""

    def solver(walls, lid):
        across = laplacian(cells, width, (walls, walls))
        return splu(sparse.kronsum(across, laplacian(cells, 1, (True, lid)), "csc")).solve

    diameter = 2 * width / (width + 1)
    velocity = solver(True, True)(np.ones(cells**2))
    poiseuille = diameter**2 / (2 * velocity.mean())
    velocity /= velocity.mean()
    conduct = solver(sides >= 3, sides in (2, 4))
    heated = width * (2 if sides in (2, 4) else 1) + (2 if sides >= 3 else 0)
    shape, nusselt = np.ones(cells**2), []
    for _ in range(100):  # the first pass is uniform flux; the limit is uniform temperature
        temperature = conduct(velocity * shape)
        bulk = (velocity * temperature).mean()
        nusselt.append(diameter * width / heated / bulk)
        shape = temperature / bulk
    return poiseuille, nusselt[0], nusselt[-1]


@pytest.mark.parametrize("sides", [1, 2, 3, 4])
@pytest.mark.parametrize("width", [0.15, 0.6, 1.0, 2.5, 4.0])
def test_laminar_constants_match_a_numerical_solution_of_the_duct(width, sides):
    poiseuille, at_uniform_flux, isothermal = solved_duct(width, sides)
    assert laminar.poiseuille(width, 1.0) == pytest.approx(poiseuille, rel=0.005)
    assert laminar.nusselt(width, 1.0, sides, False) == pytest.approx(at_uniform_flux, rel=0.02)
    assert laminar.nusselt(width, 1.0, sides, True) == pytest.approx(isothermal, rel=0.02)


def test_three_heated_sides_have_no_step_at_the_square():
    below, above = (laminar.nusselt(width, 1.0, 3, False) for width in (1 - 1e-9, 1 + 1e-9))
    assert below == pytest.approx(above, rel=1e-6)
