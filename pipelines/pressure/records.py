"""w0 from the user's annual maximum speeds."""

from geodata.errors import InputError
from geodata.findings import Message
from pipelines.messages import message
from pipelines.models.request import LARGEST_W0_KPA, Records
from pipelines.models.result import RecordsFit
from windcodes.gb50009 import records
from windcodes.gb50009.pressure import BASIC_RETURN_PERIOD_YEARS

CONFIDENCE = 0.95


class Fit:
    """A Gumbel distribution fitted to a record."""

    def __init__(self, given: Records) -> None:
        self._gumbel = records.Gumbel.fit(records.speed_at_10_m(given.annual_maxima_ms, given.anemometer_height_m))
        self._density_t_m3 = records.density_at_altitude(given.altitude_m or 0)
        if given.air:
            self._density_t_m3 = records.density_of_air(**given.air.model_dump())
        w0_kpa = self.pressure_kpa(BASIC_RETURN_PERIOD_YEARS)
        if len(set(given.annual_maxima_ms)) == 1 or w0_kpa > LARGEST_W0_KPA:
            raise InputError(
                "implausible_records",
                "overrides.records.annual_maxima_ms",
                f"The speeds are all equal or too high (w0 = {w0_kpa:.2f} kPa). Give each year's largest "
                "10-minute mean in m/s, not km/h or gusts.",
                f"风速全部相同或过大（w0 = {w0_kpa:.2f} kPa）。"
                "请给出各年 10 min 平均最大风速（m/s），而不是 km/h 或阵风。",
            )

    def _from_speed(self, speed_ms: float) -> float:
        return round(records.pressure_kpa(speed_ms, self._density_t_m3), 3)

    def pressure_kpa(self, years: float) -> float:
        """The pressure with this return period, before any floor."""
        return self._from_speed(self._gumbel.at_return_period(years))

    def warnings(self) -> tuple[Message, ...]:
        years = self._gumbel.years
        return (message("records_short", years=years),) if years < records.USUAL_YEARS else ()

    def summary(self) -> RecordsFit:
        gumbel = self._gumbel
        c1, c2 = records.gumbel_coefficients(gumbel.years)
        low_ms, high_ms = gumbel.interval(BASIC_RETURN_PERIOD_YEARS, CONFIDENCE)
        return RecordsFit(
            years=int(gumbel.years),
            mean_ms=round(gumbel.mean, 3),
            deviation_ms=round(gumbel.deviation, 3),
            c1=round(c1, 5),
            c2=round(c2, 5),
            air_density_kg_m3=round(1000 * self._density_t_m3, 4),
            v50_ms=round(gumbel.at_return_period(BASIC_RETURN_PERIOD_YEARS), 2),
            w0_interval_kpa=(self._from_speed(low_ms), self._from_speed(high_ms)),
        )
