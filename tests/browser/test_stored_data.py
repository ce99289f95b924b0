"""Projects and the list of uploads, in Chromium."""

from tests.support.chromium import Tab
from tests.support.server import serve
from tests.support.visitors import prices


def add_file(tab, name, content):
    entry = {"name": name, "mimeType": "text/csv", "buffer": content}
    tab.widget("files").locator("input[type=file]").set_input_files(entry)
    tab.page.get_by_role("button", name=f"Remove {name}").wait_for()
    return tab.settle()


def open_project(tab, file, expected):
    with tab.page.expect_file_chooser() as chooser:
        tab.press("Project", "Open project")
    chooser.value.set_files(file)
    tab.page.get_by_text(expected).wait_for()
    return tab.settle()


def test_a_project_opens_on_another_server_where_its_files_can_be_deleted(tab, browser, tmp_path):
    add_file(tab.open("/data?view=table"), "old.csv", prices(1, 50)).press("Pin", "Remove old.csv")
    add_file(tab, "new <b>.csv", prices(2, 70))
    before, link = tab.page.locator(".readings").inner_text(), tab.link()
    assert "from 50" in before
    with tab.page.expect_download() as saved:
        tab.press("Project", "Save project")
    saved.value.save_as(project := tmp_path / saved.value.suggested_filename)
    (tmp_path / "cut.copulascope").write_bytes(project.read_bytes()[:-100])

    with serve("--workers", "1") as fresh:
        other = Tab(browser, fresh.url).open("/evolution?view=particles&t=0.02")
        assert open_project(other, tmp_path / "cut.copulascope", "damaged").link()["t"] == "0.02"
        other.errors.clear()  # the browser logs the refusal's status
        open_project(other, project, f"Opened {project.name}")
        assert (other.page.locator(".readings").inner_text(), other.link()) == (before, link)
        assert other.alerts() == []

        assert other.press("Your uploads", "Open old.csv").readings()["Rows"] == "50"
        other.press("Your uploads", "Delete new <b>.csv", "Delete for good new <b>.csv")
        other.page.get_by_role("cell", name="new <b>.csv", exact=True).wait_for(state="detached")
        other.page.go_back()
        other.page.get_by_text("new <b>.csv has expired or was deleted").wait_for()
        assert other.errors == []
        other.close()
