"""The Jumps page's upload, and the search among families."""

from tests.browser.test_data_page import add_files
from tests.pages.test_jumps import LOSSES


def test_a_table_of_losses_is_fitted(tab):
    text = LOSSES.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y", index_label="Datum")
    add_files(tab.open("/jumps?view=losses&lines=fit"), losses=text)
    assert 0.7 < float(tab.readings()["θ"]) < 0.9
    assert tab.press("Put it on the sliders").link()["lines"] == "model"


def test_a_family_is_found_by_name_tail_and_sign(tab):
    page = tab.open("/families?view=gallery").page
    page.get_by_label("Tail dependence").select_option("Lower tail")
    page.get_by_label("Sign of dependence").select_option("Negative")
    page.get_by_label("Search families").fill("nels")
    assert page.locator(".gallery .card").all_inner_texts() == ["Nelsen 16"]
    tab.press("Find a family for Copula")
    page.keyboard.type("auge")
    page.keyboard.press("Enter")
    page.wait_for_url("**CuadrasAuge**")
