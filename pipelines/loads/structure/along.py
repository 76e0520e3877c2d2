"""The along-wind load on a main structure."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geodata.arrays import Floats
from geodata.findings import Finding, finding
from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import WithFindings, beyond
from pipelines.loads.earlier.structure import earlier_vibration
from pipelines.loads.steps import steps
from pipelines.loads.structure.body import Body
from pipelines.loads.structure.shape_factor import shape_factor
from pipelines.models.load_parts import Step
from windcodes.editions import RULES
from windcodes.gb50009 import along_wind, modes
from windcodes.gb50009.exposure import PEAK_FACTOR, profile
from windcodes.gb55001.loads import least_beta_z


@dataclass(frozen=True)
class Along:
    """The along-wind load of one wind on one axis."""

    wind: Wind
    shape_factor: float
    steps: list[Step]
    columns: dict[str, Floats]
    """The fields of an `AlongLevel`, for every storey."""
    findings: list[Finding]


class BackgroundFactors(NamedTuple):
    """Formula 8.4.5: its constants, and its values at each storey."""

    parts: along_wind.Background
    phi: Floats
    theta_b: Floats
    b_z: Floats


def background_factors(body: Body, wind: Wind, climate: Climate) -> WithFindings[BackgroundFactors]:
    """Where the plan changes and clause 8.4.5 has no correction, the narrowest width gives the cautious rho_x."""
    given, (taper, theta_b) = body.given, body.narrowing()
    # Only an even taper has mode shapes of its own. The uniform one is the fuller.
    even_taper = body.taper if given.kind == "tower" else 1.0
    phi = modes.mode_shape(body.z_m / body.height_m, given.kind, given.mode_shape, even_taper)
    findings = []
    if (own := body.own_mode()) is not None:
        # Each storey's fluctuating load goes with its area and its displacement.
        if (share := round(1 - float(own @ body.areas_m2() / (phi @ body.areas_m2())), 2)) > 0:
            findings.append(finding("own_mode_slimmer", share=share))
        phi = np.asarray(own)
    elif given.mode_shape == "table":
        findings += beyond("GB 50009 G", modes.STATED_TAPER, lambda _: even_taper)
    width_m = min(one.width_m for one in body.sections) * body.taper / even_taper
    parts = along_wind.background(given.kind, body.height_m, width_m, wind.category, climate.edition, taper)
    return BackgroundFactors(parts, phi, theta_b, parts.b_z(theta_b, phi, climate.mu_z(body.z_m, wind))), findings


def _vibration(body: Body, wind: Wind, climate: Climate) -> tuple[dict[str, Floats], list[Step], list[Finding]]:
    if not body.vibrates:
        return {"beta_z_unfloored": np.ones(len(body.z_m))}, steps("8.4.1", beta_z=1), []
    if RULES[climate.edition].is_earlier:
        return earlier_vibration(body, wind, climate)
    x1 = along_wind.reduced_frequency(body.period_s, climate.pressure_kpa, wind.category, climate.edition)
    outside = beyond("GB 50009 8.4.4", along_wind.STATED_RESONANCE, lambda _: x1, "x1_under_5")
    r = along_wind.resonance(x1, body.damping)
    (parts, phi, theta_b, b_z), of_mode = background_factors(body, wind, climate)
    constants = profile(wind.category, climate.edition)
    found = [
        *steps(body.period_clause, "s", T1=body.period_s),
        *steps("8.4.3", g=PEAK_FACTOR, I10=constants.turbulence_i10),
        *steps("8.4.4", zeta1=body.damping, k_w=constants.k_w, x1=x1, R=r),
        *steps("8.4.5", "m", H=parts.height_m),
        *steps("8.4.5", k=parts.k, a1=parts.a1, theta_v=parts.theta_v, theta_B=theta_b[body.listed - 1]),
        *steps("8.4.6", "m", B_x=parts.width_m),
        *steps("8.4.6", rho_x=parts.rho_x, rho_z=parts.rho_z),
    ]
    beta_z = along_wind.beta_z(b_z, r, wind.category, climate.edition)
    return {"phi": phi, "b_z": b_z, "beta_z_unfloored": beta_z}, found, outside + of_mode


def along_wind_load(body: Body, wind: Wind, climate: Climate) -> Along:
    """Formula 8.1.1-1 at the top of each storey, with the factors of GB 55001 4.6.1."""
    (mu_s, shape_clause), of_shape = shape_factor(body, wind, climate)
    columns, vibration_steps, of_vibration = _vibration(body, wind, climate)
    mu_z, eta = climate.mu_z(body.z_m, wind), wind.eta(body.z_m)
    beta_z = np.maximum(columns["beta_z_unfloored"], least_beta_z(climate.edition))
    factors = mu_s * wind.along_wind * wind.direction_factor * body.sensitivity_factor
    wk_kpa = beta_z * mu_z * eta * factors * climate.pressure_kpa
    areas_m2 = body.areas_m2() * (body.given.solidity or 1.0)
    columns |= {"area_m2": areas_m2, "mu_z": mu_z, "eta": eta, "beta_z": beta_z, "wk_kpa": wk_kpa}
    columns |= body.storeys(wk_kpa * areas_m2)
    return Along(wind, mu_s, steps(shape_clause, mu_s=mu_s) + vibration_steps, columns, of_shape + of_vibration)
