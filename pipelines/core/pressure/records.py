"""w0 from the user's annual maximum speeds."""

from geodata.errors import InputError
from pipelines.models.request import LARGEST_W0_KPA, Records
from windcodes.gb50009 import records
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS


class Fit:
    """A Gumbel distribution fitted to a record."""

    def __init__(self, given: Records) -> None:
        self.gumbel = records.Gumbel.fit(records.speed_at_10_m(given.annual_maxima_ms, given.anemometer_height_m))
        self.density_t_m3 = records.density_at_altitude(given.altitude_m or 0)
        if given.air:
            self.density_t_m3 = records.density_of_air(**given.air.model_dump())
        w0_kpa = self.pressure_kpa(BASIC_RETURN_PERIOD_YEARS)
        if len(set(given.annual_maxima_ms)) == 1 or w0_kpa > LARGEST_W0_KPA:
            raise InputError.of("implausible_records", "overrides.records.annual_maxima_ms", w0=w0_kpa)

    def of_speed_kpa(self, speed_ms: float) -> float:
        return round(records.pressure_kpa(speed_ms, self.density_t_m3), 3)

    def pressure_kpa(self, years: float) -> float:
        """The pressure with this return period, before any floor."""
        return self.of_speed_kpa(self.gumbel.at_return_period(years))
