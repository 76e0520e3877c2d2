"""Published GB 50009-2012 results. worked_examples.json gives the source of each."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import windsite
from windcodes.gb50009.cladding import area_reduction
from windcodes.gb50009.exposure import category_numbers
from windcodes.gb50009.records import Gumbel

EXAMPLES = json.loads(Path(__file__).with_name("worked_examples.json").read_bytes())


def loads(inputs, topography=None, **blocks):
    parameters = {"w0_kpa": inputs.get("w0", 0.5), "roughness": inputs.get("roughness", "B"), "topography": topography}
    coefficients = "formula" if inputs.get("mu_z") == "formula" or "w_R" in inputs else "table"
    return windsite.loads(parameters=parameters, edition="GB50009-2012", coefficients=coefficients, **blocks)


def step(found, symbol):
    return next(one.value for one in found.steps if one.symbol == symbol)


def cladding_level(inputs, factor=1.0, topography=None):
    return loads(
        inputs, topography, cladding={"levels_m": [inputs["z_m"]], "local_shape_factor": factor}
    ).cladding.levels[0]


def half_circle(inputs):
    mean_m = np.average(inputs["zone_heights_m"], weights=inputs["zone_area_ratio"])
    return {"mean_height_m": mean_m, "roughness": "ABCD"[category_numbers(mean_m)]}


def escarpment(inputs):
    level = cladding_level(
        inputs, topography={"feature": inputs["feature"], "height_m": inputs["H_m"], "tan_alpha": inputs["tan_alpha"]}
    )
    return {"eta": level.eta, "eta_mu_z": level.eta * level.mu_z}


def along_wind(inputs):
    height_m = inputs.get("H_m", 90)
    structure = {
        "height_m": height_m,
        "width_m": inputs.get("B_m", 30),
        "period_s": inputs.get("T1_s", 2),
        "damping": inputs.get("damping", 0.05),
        "shape_factor": 1.3,
        "levels_m": [inputs.get("z_m", height_m)],
    }
    found = loads(inputs, structure=structure).structure
    return {
        "R": step(found, "R"),
        "beta_z": found.levels[0].beta_z,
        "mu_z": found.levels[0].mu_z,
        "Bz": found.levels[0].b_z,
    }


def low_level(inputs):
    level = cladding_level(inputs)
    return {"mu_z": level.mu_z, "mu_z_w0": level.wk_kpa / level.beta_gz}


def windward_wall(inputs):
    level = loads(
        inputs, cladding={"levels_m": [inputs["z_m"]], "height_m": 30, "width_m": 30, "depth_m": 20}
    ).cladding.levels[0]
    return {"mu_z": level.mu_z, "beta_gz": level.beta_gz, "wk": level.zones_kpa["windward"]}


def frame(inputs):
    # This solution reduces the internal pressure too, so it is given as a net factor.
    net = inputs["mu_sl_external"] - inputs["mu_sl_internal"]
    return {"wk": cladding_level(inputs, net * area_reduction(net, "wall", inputs["tributary_area_m2"])).wk_kpa}


def chimney(inputs):
    structure = {"kind": "tower", "shape": "circle", "system": "concrete_chimney", "height_m": inputs["H_m"]}
    widths = {"width_m": inputs["d_mid_m"] + 1.5, "top_width_m": inputs["d_mid_m"] - 1.5}
    return {"T1_s": step(loads(inputs, structure=structure | widths).structure, "T1")}


def vortex(inputs):
    levels_m = np.cumsum([5] * 6 + [4] * 30).tolist()
    structure = {
        "shape": "circle",
        "height_m": inputs["H_m"],
        "width_m": inputs["D_m"],
        "period_s": inputs["T1_s"],
        "levels_m": levels_m,
    }
    (found,) = loads(inputs, structure=structure).structure.across_wind
    return {"v_cr": step(found, "v_cr"), "storey_of_H1": np.searchsorted(levels_m, step(found, "H1")) + 1}


def design_program(inputs):
    width_m, depth_m = inputs.get("width_facing_wind_xy_m") or (inputs["plan_y_m"], inputs["plan_x_m"])
    structure = {
        "height_m": inputs["H_m"],
        "width_m": width_m,
        "depth_m": depth_m,
        "period_s": inputs["Tx_s"],
        "cross_period_s": inputs["Ty_s"],
        "damping": inputs["damping"],
        "shape_factor": inputs.get("mu_s"),
        "mode_shape": "tangent",
        "levels_m": inputs.get("storey_top_z_m"),
        "mass_t_per_m": inputs.get("mass_t_per_m"),
        "comfort_pressure_kpa": inputs.get("w_R"),
    }
    x = loads(inputs, structure=structure).structure
    axes, found = {"x": x, "y": x.second_axis}, {}
    for name, axis in axes.items():
        found[f"storey_force_kN_wind_{name}"] = [level.force_kn for level in axis.levels]
        found[f"across_force_kN_wind_{name}"] = [level.force_kn for level in axis.across_wind[0].levels]
    if "w_R" in inputs:
        found["along_xy"] = [axis.along_acceleration.peak_ms2 for axis in axes.values()]
        found["across_xy"] = [axis.across_acceleration.peak_ms2 for axis in axes.values()]
    return found


def gumbel(inputs):
    fit = Gumbel.fit(inputs["annual_maxima"]) if "annual_maxima" in inputs else Gumbel(0, 1, 0)
    values = [fit._replace(years=math.inf).at_return_period(years) for years in inputs["return_periods"]]
    return {"K": values, "x_R": values}


SOLUTIONS = {
    "roughness-half-circle": half_circle,
    "escarpment-45m": escarpment,
    "beta-z-100m": along_wind,
    "background-88m": along_wind,
    "resonance-90m": along_wind,
    "staad-4.5m": low_level,
    "cladding-28m": windward_wall,
    "cladding-frame-100m": frame,
    "chimney-period": chimney,
    "vortex-circular-2012": vortex,
    "yjk-209m-along": design_program,
    "yjk-209m-across": design_program,
    "yjk-209m-acceleration": design_program,
    "pkpm-59m-acceleration": design_program,
    "gumbel-frequency-factor": gumbel,
    "gumbel-series-moments": gumbel,
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_worked_example(name):
    example = EXAMPLES[name]
    found, tolerance = SOLUTIONS[name](example["inputs"]), example["tolerance"]
    for key, expected in example["expected"].items():
        limit = tolerance["value"][key] if isinstance(tolerance["value"], dict) else tolerance["value"]
        assert found[key] == pytest.approx(expected, **{tolerance["type"][:3]: limit}), key
