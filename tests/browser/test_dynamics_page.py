def test_a_click_moves_the_date_and_a_parameter_leaves_the_fit(tab):
    box = tab.open("/dynamics").page.locator(".nsewdrag").first.bounding_box()
    tab.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    tab.page.wait_for_function("Number(copulascope.session.state.link.moment) < 90")
    assert tab.settle().readings()["Date"].startswith("2005")
    assert float(tab.enter("dials:a", 0).readings()["Below the fit by"]) > 30
    assert tab.press("Back to the fit").readings()["Below the fit by"] == "0.0"
