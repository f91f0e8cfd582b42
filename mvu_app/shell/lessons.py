"""Our own course, and the one that is being served."""

import os
from functools import cache
from pathlib import Path

from mvu_app.shell.course.file import read_course
from mvu_app.shell.course.model import Course
from mvu_app.shell.menu import SERVED_COURSE

OUR_FILE = Path(__file__).with_suffix(".toml")
_read_once = cache(read_course)
LESSONS = _read_once(str(OUR_FILE)).lessons


def served() -> Course:
    return _read_once(os.environ.get(SERVED_COURSE) or str(OUR_FILE))
