"""Clause 8.2.1: roughness categories and the height factor."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from windcodes.ranges import Floats, within

Category: TypeAlias = Literal["A", "B", "C", "D"]
CATEGORIES: tuple[Category, ...] = ("A", "B", "C", "D")
"""From smooth to rough, which is also the order of the letters."""

HALF_CIRCLE_RADIUS_M = 2000.0
LARGEST_MEAN_HEIGHT_B_M = 9.0
LEAST_MEAN_HEIGHT_D_M = 18.0
GRADIENT_HEIGHT_M: dict[Category, float] = {"A": 300, "B": 350, "C": 450, "D": 550}

# Table 8.2.1: height in metres, then A, B, C, D.
_MU_Z = np.array(
    [
        (5, 1.09, 1.00, 0.65, 0.51),
        (10, 1.28, 1.00, 0.65, 0.51),
        (15, 1.42, 1.13, 0.65, 0.51),
        (20, 1.52, 1.23, 0.74, 0.51),
        (30, 1.67, 1.39, 0.88, 0.51),
        (40, 1.79, 1.52, 1.00, 0.60),
        (50, 1.89, 1.62, 1.10, 0.69),
        (60, 1.97, 1.71, 1.20, 0.77),
        (70, 2.05, 1.79, 1.28, 0.84),
        (80, 2.12, 1.87, 1.36, 0.91),
        (90, 2.18, 1.93, 1.43, 0.98),
        (100, 2.23, 2.00, 1.50, 1.04),
        (150, 2.46, 2.25, 1.79, 1.33),
        (200, 2.64, 2.46, 2.03, 1.58),
        (250, 2.78, 2.63, 2.24, 1.81),
        (300, 2.91, 2.77, 2.43, 2.02),
        (350, 2.91, 2.91, 2.60, 2.22),
        (400, 2.91, 2.91, 2.76, 2.40),
        (450, 2.91, 2.91, 2.91, 2.58),
        (500, 2.91, 2.91, 2.91, 2.74),
        (550, 2.91, 2.91, 2.91, 2.91),
    ]
)


def mu_z(z_m: ArrayLike, category: Category) -> Floats:
    """Table 8.2.1: the height factor at `z_m` >= 0 metres above ground, linear between rows."""
    return np.asarray(np.interp(within("z_m", z_m, 0), _MU_Z[:, 0], _MU_Z[:, 1 + CATEGORIES.index(category)]))


def category_from_mean_height(mean_height_m: float) -> Category:
    """Commentary to 8.2.1: B, C or D from the mean building height upwind, in metres, 0 or more."""
    if not mean_height_m >= 0:
        within("mean_height_m", mean_height_m, 0)
    if mean_height_m <= LARGEST_MEAN_HEIGHT_B_M:
        return "B"
    return "C" if mean_height_m < LEAST_MEAN_HEIGHT_D_M else "D"
