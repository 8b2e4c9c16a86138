"""A student's page of feedback. Whatever they wrote stays text."""

import itertools
import re
from collections.abc import Container, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup

from lassokit.homework.feedback import Summary, as_html
from lassokit.homework.grading.sections import Section


class Result(NamedTuple):
    """A notebook's marks, or None if it could not be graded, and what happened on the way."""

    marks: Summary | None
    faults: Sequence[str]
    skipped: Sequence[str] = ()
    functions: Mapping[str, str] = {}


def feedback_page(
    result: Result, student: str, name: str, seed: int, sections: Mapping[str, list[Section]]
) -> bytes:
    return render(
        "page.html", result=result, student=student, name=name, seed=seed, sections=sections
    )


def page_name(student: str, taken: Container[str] = ()) -> str:
    """A safe file name. ``taken`` is in lower case, since a file system may ignore case."""
    stem = re.sub(r"[^\w\- ]", "_", student).encode()[:150].decode(errors="ignore").strip(" -")
    options = (f"{stem or '_'}{f'_{k}' if k > 1 else ''}.html" for k in itertools.count(1))
    return next(option for option in options if option.casefold() not in taken)


def render(template: str, **values: Any) -> bytes:
    return _templates().get_template(template).render(values).encode(errors="replace")


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["prose"] = lambda text: Markup(as_html(text))
    templates.filters["panel"] = lambda marks: Markup(marks._repr_html_())
    return templates
