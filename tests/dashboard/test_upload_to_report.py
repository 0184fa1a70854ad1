"""A new user's way with a real recording of each paradigm: drop it on Home, take the report."""

import re

import pytest
from playwright.sync_api import expect

from tests.dashboard.driving import answer_of, choose, go_to, settle, upload, visit
from tests.dashboard.test_report_page import download, open_offline
from tests.planting import SUBJECT_12
from vepcore.references import cited_in

pytestmark = pytest.mark.browser


def drop_on_home(tab, server, *files):
    visit(tab, server)
    upload(tab, *files)
    expect(tab.get_by_test_id("stSidebar")).not_to_contain_text("Simulated")


def check_report(tab, browser, folder, file, author):
    """The report gives the page's answer, and lists every work that its methods cite."""
    answer = answer_of(tab)
    go_to(tab, "Report")
    (folder / "a.html").write_bytes(download(tab, tab.get_by_text("Report (HTML)").click))
    report, trouble = open_offline(browser, folder / "a.html")
    with report.context:
        expect(report.locator(".answer")).to_have_text(answer)
        expect(report.locator("#record")).to_contain_text(file.name)
        expect(report.locator("#references")).to_contain_text(author)
        cited = cited_in(report.locator("#methods").inner_text())
        expect(report.locator(".reference")).to_contain_text([work.entry for work in cited])
        assert len(cited) >= 2
        assert "`" not in report.locator("main").inner_text()
        assert trouble == []


def test_flicker(server, tab, browser, recordings, tmp_path):
    file = recordings / SUBJECT_12
    drop_on_home(tab, server, file, *file.parent.glob("*-eve.fif"))
    assert answer_of(tab).startswith("3 of 3 flicker conditions evoke a response")
    found = [float(hz) for hz in re.findall(r"\d+\.\d", answer_of(tab))]
    assert found == pytest.approx([13, 17, 21], abs=0.15)
    go_to(tab, "Frequency sweep")
    check_report(tab, browser, tmp_path, file, "Hotelling")


def test_transient(server, tab, browser, recordings, tmp_path):
    file = recordings / "transient/eegutils/demo_epochs-epo.fif"
    drop_on_home(tab, server, file)
    go_to(tab, "Transient VEP")
    choose(tab, "erp.preset", "Pictures: P1 and N1 (N170)")
    settle(tab)
    assert answer_of(tab).startswith("There is a response")
    assert 150 <= int(re.search(r"N1 on .* at (\d+) ms", answer_of(tab))[1]) <= 190
    check_report(tab, browser, tmp_path, file, "Nichols")
    expect(tab.get_by_text("Filtered data, averaged")).to_be_visible()


def test_p300(server, tab, browser, recordings, tmp_path):
    file = recordings / "p300/muse/subject1/session1/data_2017-02-04-15_45_13.csv"
    drop_on_home(tab, server, file)
    amplitude, latency = re.search(r"P300 is (\S+) µV at (\d+) ms", answer_of(tab)).groups()
    assert float(amplitude) < -2
    assert 300 <= int(latency) <= 360
    go_to(tab, "P300")
    check_report(tab, browser, tmp_path, file, "Saraiva")
