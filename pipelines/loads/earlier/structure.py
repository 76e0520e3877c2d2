"""The shape factor and the vibration of a main structure under GBJ 9-87 and GB 50009-2001."""

from collections.abc import Iterator

import numpy as np

from geodata.arrays import Floats
from geodata.errors import InputError
from geodata.findings import Finding, Reference, finding
from pipelines.loads.climate import Climate, Wind
from pipelines.loads.coverage import WithFindings, beyond, cause_of, gathered, unconfirmed
from pipelines.loads.structure.body import Body
from pipelines.models.load_parts import Step, steps
from windcodes.editions import RULES
from windcodes.gb50009 import along_wind, modes, vibration_2001
from windcodes.gbj9 import wind as gbj9
from windcodes.ranges import OutOfRangeError


def earlier_shape_factor(body: Body, climate: Climate) -> tuple[float, str] | None:
    """The few that the text of GBJ 9-87 gives without its figures. For any other, today's stands in."""
    if climate.edition == "GBJ9-87":
        width_m = min(one.width_m for one in body.sections) * (1 + body.taper) / 2
        if body.given.shape == "circle":
            return gbj9.circle_shape_factor(climate.pressure_kpa, width_m), "GBJ 9-87 table 6.3.1 item 36"
        if body.is_rectangular_building and gbj9.is_tall(body.height_m, width_m):
            return gbj9.tall_shape_factor(body.height_m, width_m), "GBJ 9-87 table 6.3.1 item 40"
    return None


def _not_tabulated(name: str, climate: Climate, key: str = "vibration_factor_needed", **cause: Finding) -> InputError:
    field = f"structure.{name}"
    return InputError.of(key, field, name=Reference("field", field), edition=climate.edition, **cause)


def _xi(body: Body, wind: Wind, climate: Climate) -> WithFindings[Step]:
    if body.given.xi:
        return steps("given", xi=body.given.xi)[0], []
    values = climate.pressure_kpa, body.period_s, wind.category
    if climate.edition == "GBJ9-87":
        is_steel = body.damping <= along_wind.DAMPING["steel_with_infill"]
        clause, argument, xi = "GBJ 9-87 6.4.3", gbj9.xi_argument(*values), gbj9.xi(*values, steel=is_steel)
    else:
        clause, argument = "GB 50009-2001 7.4.3", vibration_2001.xi_argument(*values)
        xi = vibration_2001.xi(*values, body.damping)
    return steps(clause, xi=xi)[0], beyond(clause, gbj9.STATED_XI, lambda _: argument)


def _nu(body: Body, wind: Wind, climate: Climate) -> WithFindings[Step]:
    if body.given.nu:
        return steps("given", nu=body.given.nu)[0], []
    if body.given.kind == "tower":
        clause, nu = "GB 50009-2001 7.4.4", vibration_2001.tower_nu(body.height_m, wind.category)
        outside = beyond(clause, vibration_2001.STATED_NU, lambda _: body.height_m)
        return steps(clause, nu=nu)[0], [finding("tower_nu_of_2001"), *outside]
    if climate.edition != "GBJ9-87":
        raise _not_tabulated("nu", climate)
    return steps("GBJ 9-87 6.4.4", nu=gbj9.nu(body.height_m, body.width_m, wind.category))[0], []


def _factors(body: Body, wind: Wind, climate: Climate) -> Iterator[WithFindings[Step]]:
    for name, read in (("xi", _xi), ("nu", _nu)):
        try:
            yield read(body, wind, climate)
        except OutOfRangeError as error:
            raise _not_tabulated(name, climate, "vibration_factor_needed.out_of_range", cause=cause_of(error)) from None


def earlier_vibration(body: Body, wind: Wind, climate: Climate) -> tuple[dict[str, Floats], list[Step], list[Finding]]:
    """Formula 6.4.2 of GBJ 9-87 at each storey."""
    given, relative_height = body.given, body.z_m / body.height_m
    (xi, nu), findings = gathered(_factors(body, wind, climate))
    taper, theta_b = body.narrowing()
    if given.kind == "tower":
        findings += beyond(RULES[climate.edition].title, modes.STATED_TAPER, lambda _: body.taper)
    if climate.edition == "GBJ9-87":
        phi = gbj9.mode_shape(relative_height, given.kind, body.taper)
    else:
        phi = modes.mode_shape(relative_height, given.kind, given.mode_shape, body.taper)
        findings.append(unconfirmed("βz = 1 + ξ ν φ / μz", "GB 50009-2001"))
    if (own := body.own_mode()) is not None:
        phi = np.asarray(own)
    theta_v = along_wind.theta_v(taper)
    taper_clause = "GBJ 9-87 6.4.4" if climate.edition == "GBJ9-87" else "GB 50009-2001 7.4.4"
    beta_z = gbj9.beta_z(xi.value, nu.value * theta_b * theta_v, phi, climate.mu_z(body.z_m, wind))
    found = [*steps(body.period_clause, "s", T1=body.period_s), xi, nu]
    found += steps(taper_clause, theta_v=theta_v, theta_B=theta_b[body.listed - 1])
    return {"phi": phi, "beta_z_unfloored": beta_z}, found, findings
