"""A course's text as HTML. It has emphasis, code and paragraphs; all else in it stays text."""

from markdown_it import MarkdownIt

_MARKDOWN = MarkdownIt("zero").enable(["emphasis", "backticks", "escape", "newline"])


def as_html(text: str) -> str:
    return _MARKDOWN.render(text)
