// Base maps from other hosts. None is asked for anything until it is chosen.

import { byId, fill, html } from "./dom.js";
import { t } from "./words.js";

const KEY = "windsite-tianditu-key";

const keyed = ({ urls, key }) => !key && urls[0].includes("{key}");

function askForMapKey() {
  const dialog = byId("map-key-dialog");
  byId("map-key").value = localStorage.getItem(KEY) ?? "";
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      if (dialog.returnValue === "apply") localStorage.setItem(KEY, byId("map-key").value.trim());
      resolve(dialog.returnValue === "apply");
    };
  });
}

/** A layer that gets its tiles when it is added. `giveUp` goes back to our own map. */
export function outsideLayer(base, giveUp) {
  const group = Object.assign(L.layerGroup(), { shifted: base.shifted });
  const notice = byId("base-notice");

  function load() {
    const options = { subdomains: base.subdomains, key: base.key ?? localStorage.getItem(KEY), maxZoom: 19, maxNativeZoom: base.largest_zoom };
    const attribution = html("span", {}, base.credit).innerHTML;
    const [ground] = base.urls.map((url) => L.tileLayer(url, { ...options, attribution }).addTo(group));
    let loaded = false;
    ground.on("tileload", () => ([loaded, notice.hidden] = [true, true]));
    ground.on("load", () => {
      if (loaded || !group.hasLayer(ground)) return;
      fill(notice, t("tiles_failed"), keyed(base) && html("button", { onclick: () => withKey(true) }, t("change_key")), html("button", { onclick: giveUp }, t("layer_own")));
      notice.hidden = false;
    });
  }

  async function withKey(again) {
    const asks = keyed(base) && (again || !localStorage.getItem(KEY));
    if (asks && !(await askForMapKey())) return giveUp();
    group.clearLayers();
    return load();
  }

  group.on("add", () => withKey(false));
  return group.on("remove", () => {
    group.clearLayers();
    notice.hidden = true;
  });
}
