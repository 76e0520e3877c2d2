// The flow model's speed-up for the chosen wind, on the map.

import { html, swatch } from "./dom.js";
import { flowLayer, map, setLegend } from "./ground.js";
import { towards } from "./rose.js";
import { t } from "./words.js";

// As in the book. Factors near 1 are left clear.
const LIMITS = [0.7, 0.9, 1.1, 1.5, 2, 3];
const COLOURS = ["#2b7bba", "#9cc7e6", "transparent", "#fbe08a", "#f5a742", "#dd5130", "#8c1548"];
const HATCH = "#1d2b3a90";
const CELL_PIXELS = 8;

/** The same sum as `SpeedUp.factor` in pipelines/core/flow/linear.py. */
function factor([eastEast, eastNorth, northNorth], wind, row, col) {
  const [east, north] = [Math.sin((wind * Math.PI) / 180), Math.cos((wind * Math.PI) / 180)];
  const speedUp = eastEast[row][col] * east ** 2 + 2 * eastNorth[row][col] * east * north + northNorth[row][col] * north ** 2;
  return Math.max(1 + speedUp, 0) ** 2;
}

function picture({ terms, known, steep }, wind) {
  const side = known.length * CELL_PIXELS;
  const canvas = html("canvas", { width: side, height: side });
  const pen = canvas.getContext("2d");
  known.forEach((cells, row) => cells.forEach((isKnown, col) => {
    if (!isKnown) return;
    const [x, y, value] = [col * CELL_PIXELS, side - (row + 1) * CELL_PIXELS, factor(terms, wind, row, col)];
    pen.fillStyle = COLOURS[LIMITS.filter((limit) => value >= limit).length];
    pen.fillRect(x, y, CELL_PIXELS, CELL_PIXELS);
    if (steep[row][col]) {
      pen.moveTo(x, y + CELL_PIXELS);
      pen.lineTo(x + CELL_PIXELS, y);
    }
  }));
  pen.strokeStyle = HATCH;
  pen.stroke();
  return canvas.toDataURL();
}

function legend() {
  if (!map.hasLayer(flowLayer) || !flowLayer.getLayers().length) return setLegend("flow");
  const names = [`<${LIMITS[0]}`, ...LIMITS.map((limit) => `≥${limit}`)];
  const hatched = `repeating-linear-gradient(135deg, ${HATCH} 0 1px, transparent 1px 4px)`;
  const keys = names.map((name, index) => swatch(COLOURS[index], name));
  return setLegend("flow", html("b", {}, t("flow_legend")), keys, swatch(hatched, t("flow_steep")));
}

export function drawFlow(answer, index) {
  flowLayer.clearLayers();
  const direction = answer?.assessment.directions[index];
  if (direction?.topography.flow_factor != null) {
    const [{ site }, { flow }] = [answer.assessment, answer.evidence];
    const corners = [225, 45].map((degrees) => towards(site, degrees, (flow.cell_m * flow.known.length) / Math.SQRT2));
    const options = { opacity: 0.6, pane: "ground", className: "flow", alt: t("flow_legend") };
    L.imageOverlay(picture(flow, direction.wind_from_deg), corners, options).addTo(flowLayer);
  }
  // Leaflet keeps one of each listener, however often it is added.
  map.on("overlayadd overlayremove", legend);
  legend();
}
