"""Courses as static pages, in a browser with no network."""

import csv
import pickle

import pytest
from playwright.sync_api import expect
from streamlit.testing.v1 import AppTest

from mvu_app import command
from mvu_app.handout import export
from mvu_app.handout.capture import capture
from mvu_app.handout.running import Student
from mvu_app.shell.lessons import served
from mvu_app.shell.menu import SERVED_COURSE
from mvu_engine import InputError
from tests.app.shell.test_course_file import FIXTURE

# Whether the first picture has ink: marks in a chart, rows in a table, or colours on a canvas.
DRAWN = """() => {
  if (!document.querySelector('.view[aria-busy=false]')) return false;
  if (document.querySelector('.pictures td, .chart :is(.point, .js-line, image)')) return true;
  const roots = [...document.querySelectorAll('.component')].map((it) => it.shadowRoot);
  const canvas = roots[0]?.querySelector('canvas.dots, canvas.scene');
  const { width, height } = canvas ?? {};
  const inks = width && canvas.getContext('2d').getImageData(0, 0, width, height);
  return inks && new Set(new Uint32Array(inks.data.buffer)).size > 2;
}"""


def offline(visit, browser, path, **options):
    """A page from disk, and the list of all that goes wrong on it."""
    browser.set_offline(True)
    page, faults = visit(path.as_uri(), wait=False, still=True, **options), []
    page.on("console", lambda said: said.type == "error" and faults.append(said.text))
    page.on("request", lambda it: it.url.startswith("http") and faults.append(it.url))
    page.on("requestfailed", lambda it: faults.append(it.url))
    return page, faults


def test_a_pages_formulas_keep_their_lines_and_users_text_stays_text():
    def page():
        import streamlit as st

        from mvu_app.ui import text

        st.latex(r"\begin{gathered} a \\ b \end{gathered}")
        st.markdown("$c$ &emsp; " + text.markdown("$d$ <i> &lt; :red-badge[e]"))

    drawn = capture(AppTest.from_function(page, default_timeout=60).run().main).messages
    assert drawn.count("<mtr>") == drawn.count("<math") == 2 and "emsp" not in drawn
    assert "$d$ &lt;i&gt; &amp;lt;" in drawn and "<span" not in drawn


def test_our_whole_course_is_small_and_can_be_walked(tmp_path, captures, visit, browser):
    student = Student()

    def see(name, number, stop):
        if stop is None and (kept := captures / f"{name}-{number}").exists():
            return pickle.loads(kept.read_bytes())
        return student.see(name, number, stop)

    assert export(tmp_path, see=see) < 30e6
    page, faults = offline(visit, browser, tmp_path / "index.html")
    for name, number, step in served().steps():
        page.locator("a.next").click()
        page.wait_for_url(f"**/{name}-{number}.html")
        if step.ask:
            assert page.locator(".view > *").count() == 0
            page.keyboard.press(str(step.choices.index(step.answer) + 1))
            expect(page.locator(".verdict:visible")).to_have_text(f"Right: {step.answer}.")
        page.wait_for_function(DRAWN)
        assert not faults, (name, number)
        assert not page.get_by_text("Try it.").count()


def test_a_teachers_course_is_finished_on_a_phone(tmp_path, monkeypatch, visit, browser):
    monkeypatch.setenv(SERVED_COURSE, "")
    assert command.main(["course", str(FIXTURE), "-o", str(tmp_path)]) == 0
    page, faults = offline(visit, browser, tmp_path / "index.html", size=(390, 844))
    expect(page.locator("h1")).to_have_text("Shells <b>& stones</b>")
    page.get_by_role("link", name="Start").click()
    page.get_by_role("button", name="=1+1").click()
    page.wait_for_function(DRAWN)
    expect(page.locator(".words")).to_contain_text("<script>throw 1</script> ![a](")
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    page.keyboard.press("PageDown")
    page.wait_for_url("**/shells-2.html")
    page.wait_for_function(DRAWN)
    before = page.locator("canvas.dots").evaluate("canvas => canvas.toDataURL()")
    page.locator(".slider input").press("ArrowRight")
    expect(page.locator(".slider")).to_have_text("k = 8")
    page.wait_for_function(DRAWN)
    assert page.locator("canvas.dots").evaluate("canvas => canvas.toDataURL()") != before

    page.locator("a.next").click()
    page.get_by_role("button", name="Yes").click()
    page.wait_for_function(DRAWN)
    page.locator(".scrub").press("Home")
    expect(page.locator(".titles .count")).to_contain_text("Iteration 0 of")
    page.locator(".play").click()
    expect(page.locator(".titles .count")).not_to_contain_text("Iteration 0 of")

    page.locator("a.next").click()
    page.wait_for_url("**/shells-4.html")
    with page.expect_download() as saving:
        page.get_by_role("button", name="Download my answers").click()
    rows = csv.DictReader(saving.value.path().read_text("utf-8-sig").splitlines())
    assert [(it["step"], it["choice"][:5], it["right"]) for it in rows] == [
        ("1", "'=1+1", "no"),
        ("3", "Yes", ""),
    ]
    assert not faults


@pytest.mark.slow
def test_an_export_replaces_only_its_own_files_and_only_if_it_succeeds(tmp_path, monkeypatch):
    def export_with(name, more):
        step = '[[a.steps]]\nnotice = ""\npage = "sdp"\n'
        (tmp_path / name).write_text(f'[a]\ntitle = "A"\n{step}{more.replace("STEP", step)}')
        monkeypatch.setenv(SERVED_COURSE, str(tmp_path / name))
        export(tmp_path / "out")

    def pages():
        return {path.name for path in (tmp_path / "out").glob("*.html")}

    export_with("two.toml", "STEP")
    (tmp_path / "out" / "mine.html").touch()
    with pytest.raises(InputError, match=r"Step 1 .* kappa goes from 1 to \d+, so"):
        export_with("far.toml", 'view = "kappa=5"\nslider = "kappa"\nvalues = [1e9]')
    assert pages() == {"index.html", "a-1.html", "a-2.html", "mine.html"}
    export_with("one.toml", "")
    assert pages() == {"index.html", "a-1.html", "mine.html"}
    with pytest.raises(InputError, match="holds something else"):
        export(tmp_path)
