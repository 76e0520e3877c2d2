"""From a bare `windsite serve` to a book, in a real browser and with no other command."""

import base64
import threading

import docx
import pytest
from playwright.sync_api import expect

import windsite
from benchmarks.regions import GEODATA
from benchmarks.serving import serving
from tests.made_up import LAT, LON, block, polygons, raster
from tests.service.map.browsing import MARKUP, state, visit

pytestmark = pytest.mark.slow


def find(page, name, label):
    page.fill("#query", name)
    page.press("#query", "Enter")
    expect(page.locator(".label.town", has_text=label).first).to_be_attached()


def click_site(page, lon, lat):
    script = "place => import('./static/ground.js').then(({ map }) => map.latLngToContainerPoint(place))"
    page.locator("#map").click(position=page.evaluate(script, [lat, lon]))
    expect(page.locator(".tile.missing")).to_have_count(2)
    assert not any(command in page.inner_text("body") for command in ("windsite data", "--online"))


def check_answer_and_book(page, directory):
    expect(page.locator(".tile:not(.missing)")).to_have_count(4)
    result = windsite.assess(**{name: float(state(page)[name]) for name in ("lon", "lat", "height_m")}, data=directory)
    eta = f"{result.design.eta_10m:.2f}"
    shown = [
        f"{result.basic_pressure.w0_kpa:.2f} kPa",
        result.design.roughness,
        eta,
        f"{result.interference.along_wind:.2f}",
    ]
    expect(page.locator(".tile strong")).to_have_text(shown)
    with page.expect_download() as download:
        page.click("#report-docx")
    with download.value.path().open("rb") as file:
        book = " ".join(cell.text for table in docx.Document(file).tables for row in table.rows for cell in row.cells)
    assert all(one.name in book for one in result.sources if one.kind != "builtin")
    assert page.evaluate("document.documentElement.scrollWidth") == page.viewport_size["width"]
    return result


def test_find_a_town_click_a_site_get_its_data_and_download_the_book(browser, mirror, own_directory):
    release = threading.Event()

    def stall(path, *_):
        if "GHSL" in path:
            release.wait()

    mirror.fault = stall
    with serving({}) as server, visit(browser, server.url, 390, locale="zh-CN") as page:
        find(page, "项城", "项城")
        script = "place => import('./static/ground.js').then(({ map }) => void map.setView(place, 17))"
        page.evaluate(script, [LAT, LON])
        click_site(page, LON, LAT)
        expect(page.locator("#offer")).to_contain_text("Overture Maps Foundation, 127.0.0.1")
        assert mirror.sent == []
        page.get_by_role("button", name="获取该场地的数据").click()
        expect(page.locator("#progress")).to_contain_text("GHS-BUILT-H")
        page.click("#cancel-fetch")
        expect(page.locator("#offer")).to_contain_text("已取消")
        expect(page.locator(".tile.missing")).to_have_count(1)
        release.set()
        page.click("#get-data")
        assert check_answer_and_book(page, own_directory).design.eta_10m > 2
        expect(page.locator("#offer")).to_be_hidden()

        page.click("#tab-data")
        page.on("dialog", lambda dialog: dialog.accept())
        page.locator("#layers li", has_text="Overture").locator(".remove").click()
        expect(page.locator("#layers .remove")).to_have_count(3)
        page.click("#tab-site")
        expect(page.locator("#value-interference.missing")).to_be_visible()


def test_dropped_files_are_previewed_corrected_and_kept(browser, own_directory, tmp_path):
    files = [
        raster(tmp_path / "cover.tif", lambda x, y: 80, cell_m=30, dtype="uint8"),
        polygons(
            tmp_path / "towers.geojson", [(block(40 * n, 90, 30), {"height": 20, MARKUP: 70}) for n in range(100)]
        ),
    ]
    drop = """files => {
        const dataTransfer = new DataTransfer();
        const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt());
        for (const [name, text] of files) dataTransfer.items.add(new File([bytes(text)], name));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }"""
    with serving({"WINDSITE_WORKERS": 1}) as server, visit(browser, f"{server.url}#lon={LON}&lat={LAT}") as page:
        page.wait_for_selector("#map")
        page.evaluate(drop, [(path.name, base64.b64encode(path.read_bytes()).decode()) for path in files])
        cover, towers = (page.locator(".draft", has_text=path.name) for path in files)
        expect(towers.locator(".warnings")).to_contain_text("again with “Height that means unknown” 20")
        expect(page.locator(".draft-outline")).to_have_count(1)
        expect(cover.locator(".keep")).to_be_disabled()
        cover.get_by_label("Legend").select_option("worldcover")
        towers.get_by_label("Height field").select_option(MARKUP)
        for card, reading in ((cover, "water 100%"), (towers, "tallest 70 m")):
            expect(card).to_contain_text(reading)
            expect(card.locator("img")).to_have_js_property("naturalWidth", 1275)
            card.locator(".keep").click()
        expect(page.locator("#layers .remove")).to_have_count(2)
        page.click("#tab-site")
        expect(page.locator("#value-roughness strong")).to_have_text("A")
        expect(page.locator("#details table", has_text="Gap, m")).to_contain_text("70")


@pytest.mark.usefixtures("real")
def test_the_same_by_dropping_the_hong_kong_files(browser, own_directory):
    names = "dem_hk_9m.tif", "kowloon/overture_buildings.parquet", "kowloon/worldcover_2021.tif"
    with serving({}) as server, visit(browser, server.url) as page:
        find(page, "Mong Kok", "Sham Shui Po")
        click_site(page, 114.18, 22.33)
        page.get_by_role("button", name="Use my own files").click()
        page.set_input_files("#layer-files", [GEODATA / "hong_kong" / name for name in names])
        for count in (1, 2, 3):
            page.locator(".keep:enabled").first.click()
            expect(page.locator("#layers .remove")).to_have_count(count)
        page.click("#tab-site")
        assert check_answer_and_book(page, own_directory).basic_pressure.w0_kpa == 0.9


def test_a_server_with_keys_offers_no_change_until_an_admin_key_is_given(browser, own_directory):
    variables = {"WINDSITE_API_KEYS": "k" * 20, "WINDSITE_ADMIN_KEYS": "a" * 20, "WINDSITE_WORKERS": 0}
    with serving(variables) as server, visit(browser, f"{server.url}#lon={LON}&lat={LAT}") as page:
        page.fill("#key", "k" * 20)
        page.press("#key", "Enter")
        expect(page.locator("#offer")).to_contain_text("administrator")
        expect(page.locator("#get-data")).to_have_count(0)
        page.locator("#offer").get_by_role("button", name="admin key").click()
        page.fill("#key", "a" * 20)
        page.press("#key", "Enter")
        expect(page.locator("#get-data")).to_be_visible()
