"""The course file: what it holds, what it refuses, and the files that it lets a class reach."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvu_app import command
from mvu_app.shell.course import prose
from mvu_app.shell.course.file import checked_step, course_text, parse_course, read_course
from mvu_app.shell.course.links import PARAMETERS, TABS
from mvu_app.shell.course.model import Course, Lesson, Step, with_number
from mvu_app.shell.lessons import served
from mvu_app.shell.menu import ROOT, SERVED_COURSE
from mvu_engine import InputError, Study
from mvu_engine.quality import disparity
from tests.app.reading import panels, words
from tests.released.test_links import LINKS

FIXTURE = Path(__file__).with_name("format1") / "course.toml"
OPENING = (
    '[a]\ntitle = "A"\n\n[[a.steps]]\nnotice = """two\nlines"""\n\n[[a.steps]]\nnotice = "x"\n'
)


def test_a_course_of_the_first_format_opens():
    course = read_course(FIXTURE)
    question, slider, address, _ = course.lessons["shells"].steps
    assert course.files == {"shells.csv": FIXTURE.with_name("shells.csv")}
    assert (question.page, question.answer, len(question.choices)) == ("compare", "Two", 3)
    assert (slider.start, slider.stops) == (5, [3, 5, 8])
    assert (address.page, address.view, address.answer) == ("mvu", "data=helix&n=40", "")


@given(texts=st.lists(st.text(min_size=1).filter(str.strip), min_size=6, max_size=6, unique=True))
def test_saving_and_reading_loses_no_text(texts):
    title, name, notice, ask, *choices = texts
    step = Step("sdp", "t=10", notice, ask, tuple(choices), choices[1], "t", (0.5, 1e-9, 1e15))
    course = Course(title, {"title-2": Lesson(name, (step, step), notice, ask)})
    assert parse_course(course_text(course)) == course


def test_our_course_can_be_saved_again():
    assert parse_course(course_text(served())) == served()


@pytest.mark.parametrize(
    "more, line, said",
    [
        ('veiw = "k=3"', 10, "Did you mean view?"),
        ("view = 3", 10, "must be text"),
        ('view = "k=3\n\n', 10, "closing quote"),
        ('[[aa.steps]]\nnotice = "x"', 10, "Did you mean [[a.steps]]"),
        ('view = "/compare?methods=isomap:k=5"\nslider = "k"\nvalues = [-2]', 12, "cannot be -2"),
        ('\n\nask = """never closed\n\n', 12, "not valid TOML"),
        ('page = "compair"', 10, "Did you mean compare?"),
        ('view = "data=swisroll"', 10, "Did you mean swiss_roll?"),
        ('view = "data=mine.csv"', 10, "data=file:mine.csv"),
        ('view = "data=upload"', 10, "beside this file"),
        ('view = "data=file:absent.csv"', 10, "has no file"),
        ('view = "/compare?methods=tsne:perplexty=5"', 10, "perplexty"),
        ('view = "tab=spectrm"', 10, "Did you mean spectrum?"),
        ('view = "isometri=equal"', 10, "Did you mean isometry?"),
        ('view = "methods=pca"', 10, 'Did you mean page = "compare"?'),
        ('view = "data=drawn&drawing=AAAB"', 10, "damaged"),
        ('ask = "?"', 10, "2 to 6"),
        ('ask = "?"\nchoices = [\n"a",\n"b",\n]\nanswer = "c"', 15, "one of the choices"),
        ('ask = "?"\nchoices = [\n"a",\n2,\n]', 11, "must be text"),
        ('choices = ["a", "b"]', 10, "need a question"),
        ('slider = "k"\nvalues = [1, 2]', 10, "first value"),
        ('view = "k=3"\nslider = "k"\nvalues = [nan]', 12, "must be numbers"),
        ('\n[[a.steps]]\nview = "k=3"', 11, "needs its notice"),
        ('[b]\ntitle = "B"\n[b.steps]\nnotice = "x"', 12, "double brackets"),
        ('["../b"]\ntitle = "B"', 10, "goes into links"),
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_mistake_is_reported_with_its_line(tmp_path, more, line, said, ending):
    (path := tmp_path / "c.toml").write_text(f"{OPENING}{more}\n", newline=ending)
    with pytest.raises(InputError, match=f"^c.toml, line {line}: .*{re.escape(said)}"):
        read_course(path)


def test_a_view_may_hold_what_the_guide_lists_and_nothing_else():
    guide = (ROOT / "docs" / "guide" / "links.md").read_text("utf-8")
    shared, *sections = guide.split("\n## ")[1:]
    for section in sections:
        page = re.search(r"`/([\w-]*)`", section)[1] or "mvu"
        assert {*PARAMETERS[page], *TABS[page]} <= set(re.findall(r"`(\w+)`", shared + section))
    for link in LINKS:
        assert checked_step({"notice": "", "view": f"/{link}"}).page == link.partition("?")[0]


def test_a_later_format_is_refused_before_it_is_judged():
    with pytest.raises(InputError, match=r"line 2: .*format 2.*Update"):
        parse_course(f"# New\nformat = 2\nnew_key = 1\n{OPENING}")


def test_the_command_reports_a_mistake_and_starts_nothing(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(command, "_check_address", lambda host, port: None)
    (path := tmp_path / "c.toml").write_text(f"{OPENING}page = 1")
    for arguments in (["--course", str(path)], ["course", str(path), "-o", str(tmp_path / "out")]):
        assert command.main(arguments) == 2
        assert "c.toml, line 10" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["../other.csv", "link.csv", "{root}/other.csv"])
def test_a_course_names_no_file_outside_its_folder(tmp_path, name):
    (folder := tmp_path / "course").mkdir()
    (tmp_path / "other.csv").write_text("a\n1\n")
    (folder / "link.csv").symlink_to(tmp_path / "other.csv")
    with pytest.raises(InputError, match=r"line 10: .*outside the course's folder"):
        parse_course(f'{OPENING}view = "data=file:{name.format(root=tmp_path)}"', folder)


@given(
    st.lists(st.sampled_from([*"<>*`_[]()!&\\\n :$", "img src=", "http://a.b", "script", "lt;"]))
)
def test_text_makes_no_tag_but_those_of_emphasis(parts):
    tags = set(re.findall(r"<([^>]*)>?", prose.as_html("".join(parts))))
    assert {tag.strip("/ ") for tag in tags} <= {"p", "em", "strong", "code", "br"}


def test_a_slider_changes_the_first_method_that_has_its_setting():
    link = {"methods": "pca,tsne:perplexity=5,tsne:perplexity=50", "k": "4"}
    assert (
        with_number(link, "perplexity", 10)["methods"]
        == "pca,tsne:perplexity=10,tsne:perplexity=50"
    )
    assert with_number(link, "k", 7.0) == link | {"k": "7"}


def test_a_misspelt_choice_is_named_on_the_step(tmp_path, monkeypatch, open_page):
    (tmp_path / "c.toml").write_text(f'{OPENING}view = "data=helix&n=25&isometry=equl"')
    monkeypatch.setenv(SERVED_COURSE, str(tmp_path / "c.toml"))
    assert "the default. Did you mean equal?" in words(open_page(lesson="a", part=2))


def test_a_class_reaches_the_named_files_and_no_other(tmp_path, monkeypatch, open_page):
    table = FIXTURE.with_name("shells.csv")
    shutil.copy(table, tmp_path / "marks.csv")
    study = Study(table)
    saved = study.add("isomap", n_neighbors=7).embedding
    study.save(tmp_path / "work.mvu")
    (tmp_path / "c.toml").write_text(f'{OPENING}view = "data=file:work.mvu"')
    monkeypatch.setenv(SERVED_COURSE, str(tmp_path / "c.toml"))
    (shown,) = panels(open_page("compare", data="file:work.mvu")).values()
    assert disparity(saved, shown) < 1e-6
    for name in ("marks.csv", "c.toml", table):
        app = open_page("compare", data=f"file:{name}", methods="pca")
        assert "no such file" in app.toast[0].value
        assert np.shape(panels(app)["PCA"]) == (400, 2)
