"""Return periods other than 50 years. `parent` is the request field that holds w10_kpa and w100_kpa."""

import math

from geodata.errors import InputError, field_reference
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS, pressure_for_return_period


def check_order(w0_kpa: float, w10_kpa: float | None, w100_kpa: float | None, parent: str) -> None:
    """Refuse pressures that do not rise with the return period."""
    if not (w10_kpa or 0) <= w0_kpa <= (w100_kpa or math.inf):
        w10, w100 = field_reference(f"{parent}.w10_kpa"), field_reference(f"{parent}.w100_kpa")
        raise InputError.of("conflicting_fields.return_periods", parent, w0=w0_kpa, w10=w10, w100=w100)


def at_return_period(years: float, w0_kpa: float, w10_kpa: float | None, w100_kpa: float | None, parent: str) -> float:
    """The pressure for a return period."""
    if tabulated := {10: w10_kpa, BASIC_RETURN_PERIOD_YEARS: w0_kpa, 100: w100_kpa}.get(years):
        return tabulated
    if w10_kpa is not None and w100_kpa is not None:
        w_kpa = pressure_for_return_period(years, w10_kpa, w100_kpa)
        # The formula ignores w0, so near 50 years it can land on the wrong side of it.
        w_kpa = round(max(w_kpa, w0_kpa) if years > BASIC_RETURN_PERIOD_YEARS else min(w_kpa, w0_kpa), 3)
        if w_kpa > 0:
            return w_kpa
    w10, w100 = field_reference(f"{parent}.w10_kpa"), field_reference(f"{parent}.w100_kpa")
    if years in (10, 100):
        raise InputError.of("no_return_period", "return_period_years", needed=w10 if years == 10 else w100)
    raise InputError.of("no_return_period.both", "return_period_years", w10=w10, w100=w100)
