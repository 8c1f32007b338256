"""The manual as data: its pages, and their blocks, links and headings."""

import re
from dataclasses import dataclass
from functools import cache

from markdown_it import MarkdownIt

from tests.fixtures.command import CHECKOUT

PAGES = sorted(
    str(path.relative_to(CHECKOUT))
    for path in [*CHECKOUT.glob("[LR]*.md"), *CHECKOUT.glob("docs/**/*.md")]
)

# By page and first words. Any other block is run, or fails the suite.
NOT_RUN = [
    ("README.md", "make demo"),
    ("README.md", "python3 -m venv .venv &&"),  # pip; tests/site/ serves the installed wheel
    ("docs/operating.md", 'echo "POSTGRES_PASSWORD='),  # Docker
    ("docs/operating.md", "docker compose exec web depotcast backup"),
    ("docs/operating.md", "DEPOTCAST_HOSTS="),  # Caddy, on ports 80 and 443
    ("docs/accounts.md", "DEPOTCAST_SSO_ISSUER="),  # Settings for a provider
    ("docs/installing.md", "python3 -m venv"),  # pip
]


@dataclass(frozen=True)
class Block:
    page: str
    heading: str
    language: str
    text: str

    def __str__(self):
        return f"{self.page}: {self.heading}"

    def is_listed_as(self, page, start):
        return self.page == page and self.text.startswith(start)


def text(page):
    return (CHECKOUT / page).read_text(encoding="utf-8")


@cache
def _tokens(page):
    return MarkdownIt().enable("table").parse(text(page))


def _inline(page, kind):
    return [each for token in _tokens(page) for each in token.children or [] if each.type == kind]


def all_blocks():
    for page in PAGES:
        tokens, heading = _tokens(page), ""
        for index, token in enumerate(tokens):
            if token.type == "heading_open":
                heading = tokens[index + 1].content
            elif token.type in ("fence", "code_block"):
                yield Block(page, heading, token.info, token.content)


def blocks(language=None, page=None):
    """Those that the suite runs."""
    return [
        block
        for block in all_blocks()
        if language in (None, block.language)
        and page in (None, block.page)
        and not any(block.is_listed_as(*entry) for entry in NOT_RUN)
    ]


def code_spans(page):
    return [each.content for each in _inline(page, "code_inline")]


def links(page):
    return [
        *(each.attrs["href"] for each in _inline(page, "link_open")),
        *(each.attrs["src"] for each in _inline(page, "image")),
    ]


def anchors(page):
    """As GitHub makes them."""
    tokens = _tokens(page)
    return {
        re.sub(r"[^\w -]", "", tokens[index + 1].content.lower()).replace(" ", "-")
        for index, token in enumerate(tokens)
        if token.type == "heading_open"
    }
