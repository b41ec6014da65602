"""Back, a reload and a shared link keep the designer's work."""

from playwright.sync_api import expect

from schemas.priors import CSV_EXAMPLE


def test_back_from_the_api_reference_finds_the_form_as_it_was(planner):
    planner.page.route("**/docs", lambda route: route.fulfill(body="The reference"))
    with planner.keeping():
        planner.choose("Distribution", "Triangular")
    planner.page.get_by_role("link", name="API reference").click()
    expect(planner.page.get_by_text("The reference")).to_be_visible()
    planner.page.go_back()
    expect(planner.field("Most likely")).to_have_value("6")
    planner.design()
    assert '"kind":"triangular"' in planner.text("#curl")


def test_a_link_keeps_what_was_typed_even_if_it_is_wrong(planner, visit, url):
    planner.choose("Goal", "Occupancy stays in a range")
    planner.press("Add a range")
    planner.field("At least, %", 1).fill("")
    with planner.keeping():
        planner.field("At most, %", 1).fill("9½")

    colleague = visit(url, planner.page.url.removeprefix(f"{url}/"))
    assert "“9½” is not a number" in colleague.fault_of(colleague.field("At most, %", 1))
    colleague.field("At most, %", 1).fill("62,5")
    colleague.design()
    assert '[{"max_occupancy":0.4},{"max_occupancy":0.625}]' in colleague.text("#curl")


def test_a_reload_keeps_what_a_forecast_file_gave(planner):
    planner.choose("Distribution", "A forecast file (CSV)")
    planner.field("Multiply by").fill("0,01")
    planner.upload("Forecast file", CSV_EXAMPLE)
    planner.design()
    planner.page.reload()
    planner.wait_for_design()
    assert "Read 5 quantiles" in planner.text("#fields")
    assert '"values":[3.5,6.2,8,10.1,14.8]' in planner.text("#curl")


def test_a_damaged_link_and_an_unknown_address_say_so(visit, url):
    planner = visit(url, "#/designer?work=eJxNjksOwyAM")
    expect(planner.page.locator("#status")).to_contain_text("This link is damaged")
    planner.page.goto(f"{url}/#/nowhere")
    expect(planner.page.get_by_role("alert")).to_contain_text("nothing at this address")
