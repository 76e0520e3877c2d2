"""The map page, when requests and replies come late or out of order."""

import prcoords
import pytest
from playwright.sync_api import expect

from benchmarks.serving import serving
from pipelines.demo import FRAME
from tests.made_up import block, polygons
from tests.made_up_schemes import CRS, masterplan
from tests.service.map.browsing import SITE, Held, click_at, state, visit

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("late", ["static/main.js", "map/config", "v1/datasets", "map/stations"])
def test_nothing_typed_or_clicked_while_the_page_loads_is_lost(browser, demo_server, late):
    held = []
    with visit(
        browser, demo_server.url, prepare=lambda page: page.route(f"**/{late}", lambda route: held.append(route))
    ) as page:
        page.select_option("#crs", "gcj02")
        moved = prcoords.wgs_gcj((31.2355, 121.5013))
        page.fill("#query", f"{moved.lon}, {moved.lat}")
        page.press("#query", "Enter")
        page.fill("#height", "85")
        page.dispatch_event("#size", "click")
        page.dispatch_event("#language", "click")
        while not held:
            page.evaluate("new Promise(requestAnimationFrame)")
        held[0].continue_()
        expect(page.locator("#summary")).to_contain_text("121.50130, 31.23550")
        expect(page.locator("#rectangle")).to_contain_text("宽度")
        # The height was still being typed.
        expect(page.locator("#height")).to_have_value("85")
        page.click("#rectangle input[name=width_m]")
        assert state(page)["height_m"] == "85"


def test_a_default_that_arrives_under_the_cursor_is_replaced_by_what_is_typed(browser, demo_server):
    held = []
    with visit(
        browser, demo_server.url, prepare=lambda page: page.route("**/map/config", lambda route: held.append(route))
    ) as page:
        page.focus("#height")
        while not held:
            page.evaluate("new Promise(requestAnimationFrame)")
        held[0].continue_()
        expect(page.locator("#height")).to_have_value("60")
        page.keyboard.type("85\t")
        assert page.input_value("#height") == "85"


def test_a_late_answer_undoes_nothing_that_was_done_meanwhile(browser, demo_server):
    held = []
    with visit(
        browser,
        f"{demo_server.url}{SITE}&crs=wgs84",
        prepare=lambda page: page.route("**/overview", lambda route: held.append(route)),
    ) as page:
        page.fill("#query", "乌镇")
        page.press("#query", "Enter")
        expect(page.locator(".label.town", has_text="Wuzhen")).to_be_attached()
        page.select_option("#crs", "bd09")
        page.fill("#period_s", "2")
        held[0].continue_()
        expect(page.locator("#summary")).to_be_visible()
        assert [page.input_value(f"#{name}") for name in ("crs", "period_s")] == ["bd09", "2"]
        assert page.evaluate("import('./static/ground.js').then(({ map }) => map.getCenter().lat)") == pytest.approx(
            30.75, abs=0.02
        )


def test_a_draft_shows_only_what_its_form_says_and_is_kept_once(browser, own_directory, tmp_path):
    files = [polygons(tmp_path / f"{name}.geojson", [(block(0, 90, 30), {"height": 20, "roof": 70})]) for name in "ab"]
    with serving({"WINDSITE_WORKERS": 0}) as server, visit(browser, f"{server.url}#tab=data") as page:
        page.wait_for_selector("#map")
        picture = Held(page, "/0/picture")
        page.set_input_files("#layer-files", files)
        first, second = (page.locator(".draft", has_text=path.name) for path in files)
        expect(page.locator(".keep:enabled")).to_have_count(2)

        # The picture of the first reading is asked for only when the second has begun.
        news = Held(page, "changes/state", answered=True)
        first.get_by_label("Height field").select_option("roof")
        news.wait()
        picture.free()

        # Another change is under way when the news of that one comes.
        discarding = Held(page, "/1$")
        second.locator(".discard").click()
        discarding.wait()
        news.free()
        assert "tallest 20 m" not in first.inner_text()
        discarding.free()
        expect(first).to_contain_text("tallest 70 m")

        keeping, sent = Held(page, "/keep$"), []
        page.on("request", lambda request: request.url.endswith("/keep") and sent.append(request))
        first.locator(".keep").click()
        keeping.wait()
        page.dispatch_event("#language", "click")
        page.locator(".keep").click(force=True)
        keeping.free()
        expect(page.locator("#layers .remove")).to_have_count(1)
        assert len(sent) == 1


def test_a_deleted_job_does_not_come_back(browser, demo_server, tmp_path):
    (tmp_path / "gone.csv").write_text(f"lon,lat,height\n{FRAME.lon},{FRAME.lat},40\n")
    with visit(browser, f"{demo_server.url}#tab=portfolio") as page:
        page.on("dialog", lambda dialog: dialog.accept())
        page.set_input_files("#file", tmp_path / "gone.csv")
        page.click("#upload-form button.primary")
        job = page.locator(".job", has_text="gone.csv")
        expect(job).to_contain_text("Most exposed")
        listing = Held(page, "v1/jobs$", answered=True)
        page.click("#language")
        listing.wait()
        job.locator(".delete").click()
        expect(job).to_have_count(0)
        asked = []
        page.on("request", lambda request: "/points" in request.url and asked.append(request))
        listing.free()
        assert job.count() == 0
        assert asked == []


def test_what_was_cancelled_is_not_done_when_its_reply_comes(browser, demo_server, tmp_path):
    with visit(browser, demo_server.url + SITE) as page:
        expect(page.locator("path.neighbour").first).to_be_attached()
        picking = Held(page, "map/building")
        page.click("#pick")
        click_at(page, -75, 160)
        picking.wait()
        page.keyboard.press("Escape")
        picking.free()

        page.evaluate("crs => document.querySelector('#masterplan-options [name=crs]').value = crs", CRS)
        loading = Held(page, "map/masterplan")
        page.set_input_files("#masterplan-file", masterplan(tmp_path / "estate.dxf"))
        loading.wait()
        page.click("#clear-scheme")
        loading.free()
        assert {"building", "surroundings"} & set(state(page)) == set()
