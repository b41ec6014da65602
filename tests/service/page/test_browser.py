import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from playwright.sync_api import expect

from schemas.priors import CSV_EXAMPLE
from tests.servers import serving

CAPACITY = "The paper: at most 40% present"
LONG = "The paper: 10 million variables"
MARKUP = "<img src=x onerror=alert(1)>"


def area(trace):
    x, y = np.array(trace["x"]), np.array(trace["y"])
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def test_the_papers_example_is_shown_in_full(planner):
    planner.open_example(CAPACITY)
    assert planner.text("#headline") == "On target 66.7% of days"
    assert "67%" in planner.text("#summary")
    assert planner.text("#warnings li")
    assert planner.rows() == [
        ["Signal 0", "5 to 10", "33.3%", "7.5", "57.1%"],
        ["Signal 1", "10 to 20", "66.7%", "15", "40%"],
    ]
    prior = planner.traces("prior")
    assert [area(prior[f"Signal {n}"]) for n in (0, 1)] == pytest.approx([1 / 3, 2 / 3])
    occupancy = planner.traces("occupancy")
    assert set(occupancy["Target"]["y"]) == {0, 0.4, None}
    assert occupancy[None]["x"] == pytest.approx([7.5, 15])
    assert planner.traces("comparison")[None]["y"] == pytest.approx([2 / 3, 1 / 3, 0])

    planner.see_compliance()
    curves = planner.traces("compliance")
    limits, best = (np.array(curves["Best design"][axis]) for axis in "xy")
    belief = 10 / limits[1:] - 10  # the lowest that meets each limit
    assert best[1:] == pytest.approx(np.clip(2 * (20 - belief) / 15, 0, 1), abs=1e-6)
    assert curves["Saying nothing"]["y"] == [float(limit >= 10 / 22.5) for limit in limits]


def test_every_example_solves_and_its_colours_match_its_table(planner):
    for name in planner.page.locator("#example option").all_inner_texts():
        if name != LONG:
            planner.open_example(name)
            areas = {key: area(trace) for key, trace in planner.traces("prior").items()}
            assert sum(areas.values()) == pytest.approx(1), name
            for signal, _, share, *_ in planner.rows():
                if signal in areas:
                    assert areas[signal] == pytest.approx(float(share.strip("<>%")) / 100, abs=3e-3)


@pytest.mark.parametrize(
    ("label", "union"),
    [("Distribution", "Distribution"), ("Goal", "Preference"), ("For each unit of risk", "Cost")],
)
def test_every_kind_of_the_api_can_be_chosen_and_solved(planner, client, label, union):
    planner.open_example(CAPACITY)
    planner.page.get_by_text("Cost of coming in").click()
    schemas = client.get("/openapi.json").json()["components"]["schemas"]
    for kind in schemas[union]["discriminator"]["mapping"]:
        planner.field(label).select_option(kind)
        planner.design()
        assert f'"kind":"{kind}"' in planner.text("#curl")


def test_a_split_atom_is_drawn_in_both_colours(planner):
    planner.open_example(CAPACITY)
    planner.choose("Distribution", "A few values")
    planner.field("Values").fill("0\n20")
    planner.field("Chance of each, %").fill("70, 30")
    planner.design()
    prior = planner.traces("prior")
    assert prior["Signal 0"]["y"] == [pytest.approx(0.6), None]
    assert prior["Signal 1"]["y"] == pytest.approx([0.1, 0.3])


def test_the_table_says_who_has_an_atom_on_a_threshold(planner):
    planner.open_example(CAPACITY)
    planner.choose("Distribution", "Quantiles")
    planner.field("Levels, %").fill("10, 30, 60, 90")
    planner.field("Value at each level").fill("4, 10, 10, 18")
    planner.field("Lowest").fill("2")
    planner.field("Highest").fill("20")
    planner.design()
    assert [row[1] for row in planner.rows()] == [
        "2 to under 10; 10 (drawn 93.3% of the time)",
        "10 (drawn 6.7% of the time); over 10 to 20",
    ]


def test_the_number_of_levels_is_obeyed(planner):
    planner.open_example("Green, amber and red")
    assert len(planner.rows()) == 3
    planner.field("Number of levels").fill("2")
    expect(planner.page.get_by_role("status").last).to_contain_text("The form has changed")
    planner.design()
    assert len(planner.rows()) == 2


def test_hundreds_of_signals_stay_readable(planner):
    planner.choose("Goal", "A formula")
    planner.field("Utility").fill("-(occupancy - 0.9 + 0.0007*risk^2)^2")
    planner.page.get_by_text("Solver settings").click()
    planner.choose("Method", "The paper's linear program")
    planner.field("Cells a unit of risk").fill("10")
    planner.field("Occupancy bins").fill("400")
    planner.design()
    signals = len(planner.traces("occupancy")[None]["x"])
    assert signals > 100
    assert (len(planner.traces("prior")), len(planner.rows())) == (8, 10)
    planner.press(f"Show all {signals} signals")
    assert len(planner.rows()) == signals


def test_faults_appear_beside_their_fields_and_go_when_cured(planner):
    planner.open_example(CAPACITY)
    highest = planner.field("Highest")
    for typed, message in [("", "Fill this in"), ("2,5,", "not a number"), ("1", "above low")]:
        highest.fill(typed)
        planner.press("Design the announcements")
        assert message in planner.fault_of(highest)
        expect(highest).to_be_focused()
    highest.fill("20")

    planner.press("Add a range")
    planner.press("Add a range")
    planner.field("At least, %", 2).fill("90")
    planner.page.get_by_role("button", name="Remove this range").nth(1).click()
    planner.press("Design the announcements")
    assert "Swap them" in planner.fault_of(planner.field("At least, %", 1))
    planner.field("At most, %", 1).fill("95")
    planner.design()
    assert planner.page.locator("[aria-invalid]").count() == 0


def test_a_fault_in_a_list_names_its_entry(planner):
    planner.choose("Distribution", "Histogram")
    planner.field("Edges of the bins").fill("0, 5, 4, 15, 25")
    planner.press("Design the announcements")
    assert planner.fault_of(planner.field("Edges of the bins")).startswith("Entry 3: edges must")


def test_a_forecast_file_offers_its_choices_as_text(planner):
    _, rows = CSV_EXAMPLE.split("\n", 1)
    csv = CSV_EXAMPLE + rows.replace(",25,", f",{MARKUP},")
    planner.choose("Distribution", "A forecast file (CSV)")
    planner.press("Design the announcements")
    assert planner.fault_of(planner.field("Forecast file")) == "Choose a file."

    planner.upload("Forecast file", csv)
    planner.press("Design the announcements")
    assert MARKUP in planner.fault_of(planner.field("Location"))

    planner.field("Location").fill(MARKUP)
    planner.field("Multiply by").fill("0.01")
    planner.design()
    assert f"Read 5 quantiles of wk inc flu hosp for location {MARKUP}" in planner.text("#fields")
    assert planner.page.locator("main img").count() == 0
    assert '"values":[3.5,6.2,8,10.1,14.8]' in planner.text("#curl")


def test_a_long_solve_shows_its_progress_and_can_be_cancelled(planner, client):
    planner.page.get_by_text("Solver settings").click()
    planner.choose("Method", "The paper's linear program")
    planner.field("Cells a unit of risk").fill("500")
    planner.field("Occupancy bins").fill("10000")
    with planner.page.expect_response("**/v1/jobs") as accepted:
        planner.press("Design the announcements")
    expect(planner.page.get_by_role("progressbar")).to_have_attribute("value", re.compile("0\\."))
    with planner.page.expect_response("**/cancel"):
        planner.press("Cancel")
    assert client.get(accepted.value.headers["location"]).json()["status"] == "cancelled"
    assert planner.text("#status") == "Cancelled."
    expect(planner.page.get_by_role("progressbar")).to_be_hidden()


def test_a_quick_solve_that_falls_short_goes_on_as_a_job(planner):
    def fall_short(route):
        route.fulfill(json=route.fetch().json() | {"converged": False, "value": 0})

    planner.page.route("**/v1/designs", fall_short)
    planner.open_example(CAPACITY)
    assert planner.text("#headline") == "On target 66.7% of days"
    assert "/v1/jobs" in planner.text("#curl")


def test_a_service_that_does_not_answer_is_reported(planner):
    planner.page.route("**/v1/previews", lambda route: route.abort())
    planner.press("Design the announcements")
    expect(planner.page.get_by_role("alert")).to_contain_text("did not answer")


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_a_key_is_asked_for_and_the_curl_command_gives_the_same_design(visit, tmp_path):
    with serving(tmp_path, api_keys="open-sesame") as (url, _):
        planner = visit(url)
        key = planner.field("API key")
        assert "needs a key" in planner.fault_of(key)
        key.fill("wrong")
        key.press("Enter")
        expect(planner.page.locator("#key + .fault")).to_contain_text("not accepted")
        key.fill("open-sesame")
        planner.design()
        planner.page.reload()
        planner.wait_for_design()

        command = planner.text("#curl")
        variables = os.environ | {"WORKSIGNAL_API_KEY": "open-sesame", "no_proxy": "*"}
        printed = subprocess.run(["sh", "-c", command], env=variables, capture_output=True).stdout
        with planner.page.expect_download() as download:
            planner.page.get_by_role("link", name="Download the design").click()
    assert "open-sesame" not in command
    assert json.loads(printed) == json.loads(download.value.path().read_text())


def test_the_keyboard_alone_is_enough(planner):
    page, keys = planner.page, planner.page.keyboard
    controls = page.locator(":is(input, select, textarea, button, summary, a):visible")
    reached = []
    for _ in range(controls.count() + 2):  # and the table and the command, which may scroll
        keys.press("Tab")
        if page.evaluate("document.activeElement.labels?.[0]?.textContent") == "Desks":
            keys.type("80")
            desks = len(reached)
        reached.append(page.evaluate_handle("document.activeElement"))
    assert controls.evaluate_all("(all, seen) => all.every((one) => seen.includes(one))", reached)

    for _ in reached[desks + 1 :]:
        keys.press("Shift+Tab")
    keys.press("Enter")
    planner.wait_for_design()
    assert '"desks":80' in planner.text("#curl")


def test_a_phone_needs_no_sideways_scrolling(visit, url):
    planner = visit(url, width=340)
    planner.design()
    expect(planner.page.locator("#headline")).to_be_in_viewport()
    planner.see_compliance()
    too_wide = "all => all.filter(one => one.scrollWidth > one.clientWidth).map(one => one.id)"
    assert planner.page.locator("html, .card, .scroll, .chart, pre").evaluate_all(too_wide) == []
