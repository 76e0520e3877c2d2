"""The one calculation behind single sites, portfolios, maps and schemes."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geodata.arrays import Floats, known
from geodata.store.catalog import Catalog
from geodata.store.layers import Layer
from pipelines.core.flow.check import Flow, run_flow
from pipelines.core.interference.directions import Interference, find_interference
from pipelines.core.pressure.choice import Pressure, choose_pressure, stations_around
from pipelines.core.pressure.climate import Climate, find_climates
from pipelines.core.roughness.directions import Roughness, find_roughness
from pipelines.core.site import Refusals, Site, bearings_deg, locate_all
from pipelines.core.subject import Plan, find_plan, tallest_at
from pipelines.core.surroundings import Changes, changes_at
from pipelines.core.topography.directions import Topography, find_topography
from pipelines.core.topography.slopes import REFERENCE_HEIGHT_M
from pipelines.models.request import AssessRequest
from windcodes.editions import CURRENT
from windcodes.gb50009.exposure import CATEGORIES, Category, mu_z
from windcodes.gb50009.pressure import LEAST_W0_KPA
from windcodes.gb55001.loads import gust_factors

_MU_Z_10M = np.array([mu_z(REFERENCE_HEIGHT_M, category, CURRENT) for category in CATEGORIES])


class Worst(NamedTuple):
    """The worst of a site's directions. None where no direction is assessed."""

    roughness: Category
    eta_10m: float | None
    eta_top: float | None
    wind_from_deg: float
    along_wind: float | None
    across_wind: float | None


@dataclass(frozen=True)
class Batch:
    """Sites that share their directions and their surroundings. Every list and array has a row for each.

    What a map has no use for is worked out when it is first asked for.
    """

    numbers: list[int]
    """Of their requests."""
    sites: list[Site]
    catalog: Catalog
    changes: Changes | None
    pressures: list[Pressure]
    plans: list[Plan]
    roughness: Roughness
    topography: Topography

    @property
    def bearings_deg(self) -> tuple[float, ...]:
        return bearings_deg(self.sites[0].request.directions)

    @cached_property
    def interference(self) -> Interference:
        standing = self.changes.standing if self.changes else self.catalog
        return find_interference(self.sites, self.plans, self.topography.dems, self.catalog, standing)

    @cached_property
    def climates(self) -> list[Climate | None]:
        return find_climates(self.sites)

    @cached_property
    def flows(self) -> dict[int, Flow]:
        """Of the sites that ask for the flow model."""
        dems, offshore = self.topography.dems, self.topography.offshore_eta
        wanted = ((row, site) for row, site in enumerate(self.sites) if site.request.flow_check)
        return {row: run_flow(site, self.catalog, dems[row].layers, offshore[row].max()) for row, site in wanted}

    def ground_layers(self, row: int) -> tuple[Layer, ...]:
        """Those that gave a site's pressure, roughness and topography."""
        local = self.pressures[row].local.applied
        return (*([local.layer] if local else []), *self.roughness.layers[row], *self.topography.dems[row].layers)

    @cached_property
    def layers(self) -> list[tuple[Layer, ...]]:
        """All that each site's values rest on."""
        return [
            tuple(dict.fromkeys(self.ground_layers(row) + (around.block.layers if around else ())))
            for row, around in enumerate(self.interference.around)
        ]

    def _at_tops(self, factor: Callable[[Floats, Category], ArrayLike]) -> Floats:
        """A factor of the height and the category, for each direction."""
        category, heights_m = self.roughness.category, np.array([site.request.height_m for site in self.sites])
        by_category = np.ones((len(category), len(CATEGORIES)))
        for number in set(category.ravel().tolist()):
            by_category[:, number] = factor(heights_m, CATEGORIES[number])
        return np.asarray(by_category[np.arange(len(category))[:, None], category])

    @cached_property
    def mu_z_top(self) -> Floats:
        """Table 8.2.1 at the top for each direction, to three decimals."""
        return self._at_tops(_mu_z)

    @cached_property
    def designs(self) -> list[Worst]:
        etas, category = np.where(np.isnan(self.topography.etas), 1, self.topography.etas), self.roughness.category
        # Above the gradient heights the categories tie at the top, and the lower levels decide.
        at_top = self.mu_z_top * etas[..., 1]
        at_10m = np.where(at_top == at_top.max(axis=1, keepdims=True), _MU_Z_10M[category] * etas[..., 0], 0)
        columns = (
            map(CATEGORIES.__getitem__, category.min(axis=1).tolist()),
            *known(np.fmax.reduce(self.topography.etas, axis=1).T),
            map(self.bearings_deg.__getitem__, at_10m.argmax(axis=1).tolist()),
            *known(np.fmax.reduce(self.interference.factors, axis=1).T),
        )
        return list(map(Worst._make, zip(*columns, strict=True)))

    def peak_pressures_kpa(self) -> tuple[Floats, Floats]:
        """beta_gz times mu_z times eta times the pressure, at the top: the design value, and that of each direction.

        As in the cladding loads, the design takes the worst category with the largest eta. Where eta is not assessed,
        only the offshore factor counts.
        """
        gusts, eta_top = self._at_tops(_gust_factor), self.topography.etas[..., 1]
        eta_top = np.where(np.isnan(eta_top), self.topography.offshore_eta, eta_top)
        w_kpa = np.array([max(one.return_period_kpa, LEAST_W0_KPA) for one in self.pressures])
        return (gusts.max(axis=1) * eta_top.max(axis=1) * w_kpa).round(3), (gusts * eta_top * w_kpa[:, None]).round(3)


def _mu_z(heights_m: Floats, category: Category) -> list[float]:
    return [round(one, 3) for one in mu_z(heights_m, category, CURRENT).tolist()]


def _gust_factor(heights_m: Floats, category: Category) -> Floats:
    height_factor, _, beta_gz = gust_factors(heights_m, category, CURRENT, "table")
    return height_factor * beta_gz


def _batch(located: dict[int, Site], changes: Changes | None, catalog: Catalog, refusals: Refusals) -> Batch | None:
    standing, sites = changes.standing if changes else catalog, list(located.values())
    nearest = dict(zip(located, stations_around(sites), strict=True))
    pressures = refusals.attempt(lambda number: choose_pressure(located[number], nearest[number], catalog), located)
    at_site = dict(zip(located, tallest_at(sites, standing), strict=True))
    plans = refusals.attempt(lambda number: find_plan(located[number], standing, at_site[number]), pressures)
    if not plans:
        return None
    sites, chosen = [located[number] for number in plans], [pressures[number] for number in plans]
    roughness = find_roughness(sites, standing, [plan.cleared for plan in plans.values()])
    topography = find_topography(sites, catalog, [one.includes_exposure for one in chosen])
    return Batch(list(plans), sites, catalog, changes, chosen, list(plans.values()), roughness, topography)


def compute(requests: Sequence[AssessRequest], catalog: Catalog) -> tuple[list[Batch], Refusals]:
    """Every request is in one batch, or is refused. No value depends on which other requests there are."""
    refusals = Refusals()
    sites, alike = locate_all(requests, refusals), defaultdict[tuple[int, Changes | None], dict[int, Site]](dict)
    for number, changes in refusals.attempt(lambda number: changes_at(sites[number], catalog), sites).items():
        alike[requests[number].directions, changes][number] = sites[number]
    batches = (_batch(located, changes, catalog, refusals) for (_, changes), located in alike.items())
    return list(filter(None, batches)), refusals
