// Downloading the calculation book of the answer that is shown.

import { busy, download, handler, saveFile, showProblem } from "./api.js";
import { byId, showValue } from "./dom.js";
import { state, update } from "./state.js";
import { language } from "./words.js";

export function showReport(answer) {
  byId("report").hidden = !answer;
  showValue(byId("project"), state.project);
}

export function startReport(currentAnswer) {
  async function save(format) {
    const answer = await currentAnswer();
    if (!answer) return;
    // An earlier try may have found the server busy.
    showProblem(null);
    // With no plan there are no loads to sign for, and the book is of the site alone.
    const request = answer.loads_request.structure ? answer.loads_request : answer.loads_request.site;
    const body = JSON.stringify({ ...request, project: byId("project").value || undefined });
    if (format === "json") saveFile(new Blob([body], { type: "application/json" }), "windsite-request.json");
    else await download(`v1/report?format=${format}&lang=${language()}`, `windsite-report.${format}`, { method: "POST", body });
  }

  byId("project").onchange = ({ target }) => update({ project: target.value || undefined }, { step: false });
  for (const format of ["docx", "html", "json"]) byId(`report-${format}`).onclick = handler(({ target }) => busy(target, () => save(format)));
}
