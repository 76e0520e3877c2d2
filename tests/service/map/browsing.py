"""Visiting the map page in a real browser."""

import json
import re
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from pipelines.demo import FRAME

# Only so that a fault ends a test. No machine should be this busy.
PATIENCE_MS = 300_000
expect.set_options(timeout=PATIENCE_MS)
SITE = f"#lon={FRAME.lon}&lat={FRAME.lat}&height_m=90"
ZOOM_IN = "place => import('./static/ground.js').then(({ map }) => void map.setView(place, 17, { animate: false }))"
MARKUP = "<img src=x onerror=alert(1)>"


@contextmanager
def visit(browser, url, width=1360, refusals=0, locale="en-GB", prepare=id):
    """A page that must log no error, besides the refusals that the test provokes, and ask nothing of other hosts."""
    with browser.new_context(viewport={"width": width, "height": 850}, locale=locale) as context:
        context.set_default_timeout(PATIENCE_MS)
        page, errors, outside = context.new_page(), [], []
        page.on("console", lambda entry: entry.type == "error" and errors.append(entry.text))
        page.on("pageerror", lambda error: errors.append(error.stack))
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: (outside.append(route), route.abort()))
        prepare(page)
        page.goto(url, wait_until="commit")
        yield page
        refused = [text for text in errors if re.search("status of 4(22|01|29)", text)]
        assert outside == []
        assert [text for text in errors if text not in refused] == []
        assert len(refused) == refusals


def state(page):
    return {name: values[0] for name, values in parse_qs(urlsplit(page.url).fragment).items()}


def click_at(page, east_m, north_m):
    place = [FRAME.lat + north_m / FRAME.north_m_per_deg, FRAME.lon + east_m / FRAME.east_m_per_deg]
    script = "place => import('./static/ground.js').then(({ map }) => map.latLngToContainerPoint(place))"
    page.locator("#map").click(position=page.evaluate(script, place))


def saved_request(page):
    with page.expect_download() as download:
        page.click("#report-json")
    request = json.loads(download.value.path().read_text(encoding="utf-8"))
    return request.get("site", request)


HOLD = """([pattern, answered]) => {
    const [fetch, arrived, freed, delivered] = [window.fetch, ...[1, 2, 3].map(() => Promise.withResolvers())];
    let taken = false;
    window.fetch = async (url, options) => {
        if (taken || !new RegExp(pattern).test(url)) return fetch(url, options);
        taken = true;
        const early = answered && (await fetch(url, options));
        arrived.resolve();
        await freed.promise;
        const reply = early || (await fetch(url, options));
        await reply.clone().blob();
        requestAnimationFrame(() => requestAnimationFrame(delivered.resolve));
        return reply;
    };
    return { wait: () => arrived.promise, free: () => (freed.resolve(), delivered.promise) };
}"""


class Held:
    """The page's next request to an address that matches, kept back before it is sent or once it is `answered`."""

    def __init__(self, page, pattern, answered=False):
        self._gate = page.evaluate_handle(HOLD, [pattern, answered])

    def wait(self):
        self._gate.evaluate("gate => gate.wait()")

    def free(self):
        self._gate.evaluate("gate => gate.free()")
