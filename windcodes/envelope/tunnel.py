"""Clause 4.1.4 and appendix A: when to test in a wind tunnel, and how."""

from windcodes.ranges import within

OPENING_KINDS = ("recess", "through_opening")
"""Clause 4.1.4 item 3."""
INTRICATE_KINDS = ("louvre", "louvre_bank", "double_skin", "perforated")
"""Clause 4.1.4 item 4. Table A.0.3 studies them on a section model."""
COMPLEX_PLANS = ("v", "arc", "double_cross", "grid")
"""Clause 4.1.4 item 2, in our reading: plans with wings, for whose faces table 8.3.1 of GB 50009 has no data."""

BLOCKAGE, LARGEST_BLOCKAGE = 0.05, 0.08
"""Clause A.0.5: the models' share of the tunnel's section should be under the first, and must be within the second."""
WHOLE_SCALES, SECTION_SCALE = (150, 400), 200
"""Clause A.0.6: a whole model is from 1:150 to 1:400, and a section model no smaller than 1:200."""
LARGEST_WIND_STEP_DEG = 15
"""Clause A.0.8."""
LEAST_SAMPLE_MINUTES = 10
"""Clause A.0.13, at full scale."""
LEAST_PEAK_FACTOR = 2.5
"""Clause A.0.15."""


def surroundings_radius_m(height_m: float) -> float:
    """Clause A.0.4 item 4: the least radius of the surroundings to model, in metres, for a height >= 0."""
    return max(500.0, 1.2 * float(within("height_m", height_m, 0)))
