"""The map page in a real browser."""

import csv
import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import prcoords
import pytest
from playwright.sync_api import expect

import windsite
from benchmarks.serving import serving
from geodata.errors import InputError
from pipelines.demo import FRAME
from service.api.problems import refuse
from tests.made_up_schemes import CRS, masterplan
from tests.service.map.browsing import MARKUP, SITE, ZOOM_IN, click_at, saved_request, state, visit


@pytest.mark.slow
@pytest.mark.parametrize("width", [1360, 390])
def test_click_a_site_and_override_a_class(browser, demo_server, demo_data, width):
    with visit(browser, demo_server.url, width) as page:
        expect(page.locator("#welcome")).to_contain_text("Click the map")
        click_at(page, -1200, 1100)
        expect(page.locator("#summary .alert")).to_contain_text("made-up")
        site = {name: float(state(page)[name]) for name in ("lon", "lat", "height_m")}
        result = windsite.assess(**site, data=demo_data)
        assert page.locator("#winds button").all_inner_texts() == [one.roughness.category for one in result.directions]
        assert result.design.roughness != "A"

        page.locator(".sector.wind-90").click()
        expect(page.locator("#pictures h2")).to_contain_text("90° E")
        flow = windsite.assess(**site, flow_check=True, data=demo_data).directions[4].topography.flow_factor
        expect(page.locator("#terrain figcaption")).to_contain_text(f"flow model {flow:.2f}")
        expect(page.locator("img.flow")).to_be_visible()
        page.select_option("#override-value select", "A")
        page.fill("#override-reason", MARKUP)
        page.click("#override button")
        expect(page.locator("#value-roughness strong")).to_have_text("A")
        expect(page.locator("#override-list")).to_contain_text(MARKUP)
        overridden = site | {"overrides": {"directions": [{"wind_from_deg": 90, "roughness": "A"}]}}
        loads = (
            windsite.loads(site=one, cladding={"local_shape_factor": 1}, data=demo_data) for one in (site, overridden)
        )
        peaks = [f"{one.cladding.levels[-1].wk_kpa:.2f}" for one in loads]
        expect(page.locator("#loads tbody tr").first.locator("td:not(:first-child)")).to_have_text(peaks)
        assert page.evaluate("document.documentElement.scrollWidth") == width

        page.reload()
        expect(page.locator("#value-roughness strong")).to_have_text("A")
        page.click("#language")
        expect(page.locator("#summary .alert")).to_contain_text("虚构")
        page.go_back()
        expect(page.locator("#value-roughness strong")).to_have_text(result.design.roughness)


def test_high_warnings_lead_and_the_two_neighbour_chart_can_be_asked_for(browser, demo_server):
    with visit(browser, demo_server.url + "#lon=114.1245&lat=22.4102&height_m=10") as page:
        expect(page.locator("#summary .alert").first).to_contain_text("A design value may be too low")
        expect(page.locator("#notes li", has_text="Under 24 m")).to_be_hidden()
        page.click("#notes summary")
        expect(page.locator("#notes li", has_text="Under 24 m")).to_be_visible()
        page.select_option("#override-field", "two_neighbours")
        page.fill("#override-reason", "the commentary")
        page.click("#override button")
        expect(page.locator("#warnings")).to_contain_text("Two-neighbour chart, along” changed nothing")


def test_the_page_rounds_as_the_book_does(browser, demo_server):
    values = [2.125, 2.375, 2.485, 1.005, 0.155, -1.115, 1234567.125, 0]
    with visit(browser, demo_server.url) as page:
        expect(page.locator("#welcome")).to_be_visible()
        shown = page.evaluate(
            "all => import('./static/words.js').then(({ number }) => all.map(one => number(one)))", values
        )
    assert shown == [f"{value:,.2f}" for value in values]


@pytest.mark.slow
def test_the_rose_is_at_true_scale(browser, demo_server):
    with visit(browser, demo_server.url + SITE.replace("=90", "=150")) as page:
        north, south = (page.locator(f".sector.wind-{wind}").bounding_box() for wind in (0, 180))
        scale = page.locator(".leaflet-control-scale-line")
        size, unit = scale.inner_text().split()
        metres_per_pixel = float(size) * {"m": 1, "km": 1000}[unit] / scale.bounding_box()["width"]
        assert (south["y"] + south["height"] - north["y"]) * metres_per_pixel == pytest.approx(2 * 20 * 150, 0.04)


@pytest.mark.slow
def test_draw_move_strike_out_and_load_a_masterplan(browser, demo_server, demo_data, tmp_path):
    with visit(browser, demo_server.url + SITE, refusals=1) as page:
        expect(page.locator(".neighbour")).not_to_have_count(0)
        page.evaluate(ZOOM_IN, [FRAME.lat, FRAME.lon])
        page.click("#put_up")
        for corner in (80, -15), (110, -15), (110, 15), (80, 15):
            click_at(page, *corner)
        page.click("#finish")
        expect(page.locator("#planned input")).to_have_value("90")
        page.click("#strike")
        click_at(page, -75, 160)
        expect(page.locator(".pulled-down")).to_have_count(1)

        handle = page.locator(".handle span").bounding_box()
        start = handle["x"] + 5, handle["y"] + 5
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(start[0] + 40, start[1], steps=4)
        drawn = page.url
        page.mouse.up()
        expect(page).not_to_have_url(drawn)
        request = saved_request(page)
        assert len(json.loads(state(page)["surroundings"])["add"]) == 1
        gaps_m = {one.name: one.gap_m for one in windsite.assess(**request, data=demo_data).interference.neighbours}
        # At this zoom a pixel is a metre.
        assert gaps_m["1#"] == pytest.approx(80 - 15 + 40, abs=3)
        assert "Demo North" not in gaps_m

        page.reload()
        page.locator("#planned .delete").first.click()
        expect(page.locator(".planned")).to_have_count(0)
        expect(page.locator(".pulled-down")).to_have_count(1)

        page.set_input_files("#masterplan-file", masterplan(tmp_path / "estate.dxf"))
        expect(page.locator("#error")).to_contain_text("names no coordinate system")
        page.fill("#masterplan-options [name=crs]", CRS)
        page.click("#masterplan-options button")
        expect(page.locator(".planned")).to_have_count(6)
        assert state(page)["height_m"] == "120"
        page.click("#planned .link >> text=2#")
        result = windsite.assess(**saved_request(page), data=demo_data)
        assert result.site.height_m == 99.5
        assert result.interference.across_wind == 1.2


@pytest.mark.slow
def test_pick_and_draw_a_footprint(browser, demo_server):
    with visit(browser, demo_server.url + SITE) as page:
        expect(page.locator("path.neighbour").first).to_be_attached()
        page.click("#pick")
        click_at(page, -75, 160)
        expect(page.locator("#height")).to_have_value("100")
        expect(page.locator("#loads")).to_contain_text("32.0 × 32.0 m")
        page.click("#draw")
        for corner in ((40, 20), (100, 20), (100, 60), (40, 60)):
            click_at(page, *corner)
        page.click("#finish")
        expect(page.locator("#loads")).to_contain_text(re.compile(r"(5[89]|6[01])\.\d × (3[89]|4[01])\.\d m"))


@pytest.mark.slow
def test_a_busy_server_is_told_until_the_next_try(browser, demo_server):
    busy = refuse(InputError.of("busy", "request", retry_after_s=15))
    with visit(browser, demo_server.url + SITE, refusals=1) as page:
        page.route("**/v1/report?*", lambda route: route.fulfill(body="book"))
        page.route("**/v1/report?*", lambda route: route.fulfill(status=busy.status_code, body=busy.body), times=1)
        page.click("#report-html")
        expect(page.locator("#error")).to_contain_text("Try again in 15 seconds")
        with page.expect_download():
            page.click("#report-html")
        expect(page.locator("#error")).to_be_hidden()


@pytest.mark.slow
def test_the_report_button_gives_the_book_of_what_is_shown(browser, demo_server):
    with visit(browser, demo_server.url + SITE) as page:
        expect(page.locator("path.neighbour").first).to_be_attached()
        page.click("#pick")
        click_at(page, -75, 160)
        expect(page.locator("#loads")).to_contain_text("32.0 × 32.0 m")
        shear_kn = page.locator("#loads tr", has_text="Base shear").first.locator("td").last.inner_text()
        page.fill("#project", MARKUP)
        with page.expect_download() as download:
            page.click("#report-html")
        book = page.context.new_page()
        book.set_content(download.value.path().read_text(encoding="utf-8"))
        expect(book.locator("tr", has_text="Project").first).to_contain_text(MARKUP)
        reported = book.locator("tr", has_text="Along-wind base shear").first.locator("td").nth(1).inner_text()
        assert float(reported) == pytest.approx(float(shear_kn.replace(",", "")), abs=0.6)


@pytest.mark.slow
def test_search_typed_coordinates_and_what_is_not_assessed(browser, demo_server):
    with visit(browser, demo_server.url, refusals=1) as page:
        page.fill("#query", "Xiamen")
        page.press("#query", "Enter")
        expect(page.locator(".label.station", has_text="Xiamen 0.80")).to_be_attached()
        page.select_option("#crs", "gcj02")
        moved = prcoords.wgs_gcj((31.2355, 121.5013))
        page.fill("#query", f"{moved.lon}, {moved.lat}")
        page.press("#query", "Enter")
        expect(page.locator("#summary")).to_contain_text("121.50130, 31.23550")
        expect(page.locator(".tile.missing strong")).to_have_text(["Not assessed"] * 2)
        page.fill("#query", "E31.2, N121.5")
        page.press("#query", "Enter")
        expect(page.locator("#error")).to_contain_text("swapped")
        expect(page.locator(".tile, .sector")).to_have_count(0)


@pytest.mark.slow
def test_upload_a_portfolio_and_download_it(browser, demo_server, tmp_path):
    rows = [f"{MARKUP}{n},{FRAME.lon - n / 9000},{FRAME.lat + n / 20000},40" for n in range(150)]
    (tmp_path / "场地.csv").write_bytes("\n".join(["编号,经度,纬度,高度", *rows, "x,1,2,?"]).encode("gb18030"))
    with visit(browser, demo_server.url) as page:
        expect(page.locator("#welcome")).to_be_visible()
        page.click("#tab-portfolio")
        page.set_input_files("#file", tmp_path / "场地.csv")
        page.click("#upload-form button.primary")
        expect(page.locator(".job.done")).to_contain_text("Row 152")
        expect(page.locator(".legend")).to_contain_text("Peak pressure")
        with page.expect_download() as download:
            page.click(".save-csv")
        with download.value.path().open(encoding="utf-8-sig") as file:
            results = list(csv.DictReader(file))
        assert [row["status"] for row in results] == ["ok"] * 150 + ["error"]

        click_at(page, -100 / 9000 * FRAME.east_m_per_deg, 100 / 20000 * FRAME.north_m_per_deg)
        expect(page.locator(".leaflet-popup")).to_contain_text(MARKUP)
        page.locator(".job table", has_text="Most exposed").locator(".link").first.click()
        worst = max(float(row["peak_pressure_kpa"] or 0) for row in results)
        expect(page.locator("#loads b").first).to_have_text(f"{worst:.2f}")


@pytest.mark.slow
def test_the_api_docs_work_offline(browser, demo_server):
    with visit(browser, f"{demo_server.url}/docs") as page:
        expect(page.locator(".opblock-summary-path", has_text="/v1/loads")).to_be_visible()


def choose_base(page, name):
    page.hover(".leaflet-control-layers")
    page.get_by_label(name).click()


@pytest.mark.slow
def test_outside_maps_load_only_when_chosen_and_tianditu_asks_for_a_key(browser, demo_server):
    asked = []

    def serve_tiles(page):
        def fulfil(route):
            asked.append(route.request.url)
            route.fulfill(content_type="image/svg+xml", body='<svg xmlns="http://www.w3.org/2000/svg"/>')

        page.route(re.compile("^https://"), fulfil)

    with visit(browser, demo_server.url, prepare=serve_tiles) as page:
        expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
        assert asked == []
        choose_base(page, "OpenStreetMap")
        expect(page.locator("img.leaflet-tile-loaded[src^='https://tile.openstreetmap.org/']").first).to_be_visible()
        choose_base(page, "Tianditu imagery")
        page.fill("#map-key", " abc123 ")
        page.press("#map-key", "Enter")
        for layer in ("img", "cia"):
            expect(
                page.locator(f"img.leaflet-tile-loaded[src*='LAYER={layer}&'][src$='tk=abc123']").first
            ).to_be_visible()
        expect(page.locator(".leaflet-control-attribution")).to_contain_text("天地图")
        assert all(re.match(r"https://(t[0-7]\.tianditu\.gov\.cn|tile\.openstreetmap\.org)/", url) for url in asked)
        assert "abc123" not in page.url


class _Tiles(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')


@pytest.mark.slow
def test_a_click_on_gcj02_tiles_is_converted_and_a_key_is_asked_for(browser):
    with HTTPServer(("127.0.0.1", 0), _Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}"
        variables = {"WINDSITE_TILE_URL": url, "WINDSITE_TILE_CRS": "gcj02", "WINDSITE_API_KEYS": "k" * 20}
        with serving(variables | {"WINDSITE_WORKERS": 0}) as server, visit(browser, server.url, refusals=1) as page:
            for key in ("wrong", "k" * 20):
                expect(page.locator("#key")).to_have_value("")
                page.fill("#key", key)
                page.press("#key", "Enter")
            expect(page.locator("#welcome")).to_be_visible()
            page.evaluate("import('./static/ground.js').then(({ map }) => void map.setView([31.2353, 121.4990], 17))")
            # The north-west corner of this tile is at 121.503296, 31.236289 in the tiles' own coordinates.
            corner = page.locator("img[src$='/17/109774/53554']").bounding_box()
            page.mouse.click(corner["x"], corner["y"])
            expect(page.locator("#summary")).to_be_visible()
            true = prcoords.gcj_wgs_bored((31.236289, 121.503296))
            assert [float(state(page)[name]) for name in ("lon", "lat")] == pytest.approx(
                [true.lon, true.lat], abs=3e-5
            )
            assert "k" * 20 not in page.url
            # Our own map is not shifted, so the same place is then under other pixels.
            choose_base(page, "windsite's layers")
            pixel = "import('./static/ground.js').then(({ map }) => map.project([31.236289, 121.503296], 17))"
            assert list(page.evaluate(pixel).values()) == pytest.approx([109774 * 256, 53554 * 256], abs=1)
        tiles.shutdown()


@pytest.mark.slow
def test_the_wind_map_covers_the_view_and_follows_the_height(browser, demo_server):
    with visit(browser, f"{demo_server.url}/#height_m=90", width=390) as page:
        with page.expect_request("**/map/area") as first:
            page.select_option("#area", "roughness")
        assert first.value.post_data_json["height_m"] == 90
        assert state(page)["area"] == "roughness"
        expect(page.locator(".legend")).to_contain_text("Roughness, the smoothestABCD")
        with page.expect_request(lambda request: '"height_m":20,' in (request.post_data or "")) as again:
            page.fill("#height", "20")
            page.press("#height", "Enter")
        assert again.value.post_data_json["side"] == first.value.post_data_json["side"]
        click_at(page, -1200, 1100)
        expect(page.locator("#summary .alert")).to_contain_text("made-up")
        page.select_option("#area", "")
        expect(page.locator(".cells")).to_have_count(0)


@pytest.mark.slow
def test_a_podium_is_typed_kept_in_the_link_and_removed(browser, demo_server, demo_data):
    site = {"lon": FRAME.lon, "lat": FRAME.lat, "height_m": 90, "building": {"width_m": 30, "depth_m": 20}}
    sections = [{"top_m": 18, "width_m": 80, "depth_m": 50}, {"top_m": 90, "width_m": 30, "depth_m": 20}]
    plain, stepped = (
        f"{windsite.loads(site=site, structure=structure, data=demo_data).structure.base_shear_kn:,.0f}"
        for structure in ({}, {"sections": sections})
    )
    with visit(browser, f"{demo_server.url}/{SITE}&building={json.dumps(site['building'])}") as page:
        expect(page.locator("#loads")).to_contain_text(plain)
        page.click("#add-section")
        for name, value in sections[0].items():
            page.locator(f"#sections [name={name}]").first.fill(str(value))
        page.click("#apply-sections")
        expect(page.locator("#loads")).to_contain_text(stepped)
        page.reload()
        expect(page.locator("#loads")).to_contain_text(stepped)
        page.locator(".remove-section").first.click()
        expect(page.locator("#loads")).to_contain_text(plain)
