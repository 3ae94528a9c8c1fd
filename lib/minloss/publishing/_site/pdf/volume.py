"""Join the pages of a built book into one document for print."""

import posixpath
import re
from html import escape
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

from minloss.publishing._copies.contents import Contents

HERE = Path(__file__).parent
SCREEN_ONLY = "script, noscript, link, source, .headerlink, .play, .pdf, .toctree-wrapper"
LIVE = "#explorer, #workbench"
ONLINE = '<p class="online">This part is interactive. It runs in the online book.</p>'
CREDIT = (
    "An independent reproduction of Alena Mastiukova, "
    "“Reservoir Support Sets the Minimum Loss for Non-Hermitian Dynamics”."
)
DOCUMENT = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title>
<link rel="stylesheet" href="{static}/pygments.css">
<link rel="stylesheet" href="{here}/print.css">
<script src="{here}/print.js"></script>
<script src="{static}/mathjax/tex-chtml.js"></script>
</head><body>
<header><h1>{cover}</h1><p>{credit}</p>
<p>The results reproduced are the paper's. The text and the code are by {author}.</p>
</header>
<nav><h1>Contents</h1>{contents}</nav>
{articles}
</body></html>"""


class Entry(NamedTuple):
    """A line of the contents: a part at level 0, a chapter at 1 or a section at 2."""

    level: int
    title: str
    id: str
    html: str


class Volume:
    def __init__(self, folder: Path) -> None:
        self._contents, self._site = Contents(folder), folder / "_build/html"
        self.pages = self._contents.pages
        self.entries: list[Entry] = []
        self._articles = [self._article(page) for page in self.pages]

    def html(self) -> str:
        lines = (
            f'<a class="level-{level}" href="#{id}"><span>{html}</span><b></b></a>'
            for level, _, id, html in self.entries
        )
        return DOCUMENT.format(
            title=escape(self._contents.title),
            cover=re.sub(r"\S+", r"<nobr>\g<0></nobr>", escape(self._contents.title)),
            author=escape(self._contents.author),
            credit=CREDIT,
            static=(self._site / "_static").as_uri(),
            here=HERE.as_uri(),
            contents="\n".join(lines),
            articles="\n".join(self._articles),
        )

    def _article(self, page: str) -> str:
        text = (self._site / f"{page}.html").read_text("utf-8")
        [body] = re.findall(r'(?s)<article class="bd-article".*</article>', text)
        article: Any = BeautifulSoup(body, "html.parser").article
        for live in article.select(LIVE):
            live.replace_with(BeautifulSoup(ONLINE, "html.parser"))
        for element in article.select(SCREEN_ONLY):
            element.extract()
        _unfold(article)
        for element in article.select("[id]"):
            element["id"] = _id(page, element["id"])
        article["id"] = _id(page, "")
        for link in article.select("a[href]"):
            self._retarget(link, page)
        for image in article.select("img[src]"):
            image["src"] = (
                (self._site / page).parent.joinpath(image["src"]).resolve().as_uri()
            )
        self._list(article, page)
        return str(article)

    def _retarget(self, link: Any, page: str) -> None:
        """Lead a link to its place in the volume. A link to another file becomes text."""
        url = urlsplit(link["href"])
        if url.scheme:
            return
        path = posixpath.normpath(
            posixpath.join(posixpath.dirname(page), unquote(url.path))
        )
        goal = path.removesuffix(".html") if url.path else page
        if goal in self.pages:
            link["href"] = f"#{_id(goal, unquote(url.fragment))}"
        else:
            link.unwrap()

    def _list(self, article: Any, page: str) -> None:
        part = self._contents.captions[page] or "Begin here"
        if part not in [entry.title for entry in self.entries if entry.level == 0]:
            self.entries.append(Entry(0, part, article["id"], escape(part)))
        for heading in article.select("section > h1, section > h2"):
            level = int(heading.name[1])
            id = (article if level == 1 else heading.parent)["id"]
            title = re.sub(r"\\[()]|\\", "", heading.get_text())
            self.entries.append(Entry(level, title, id, heading.decode_contents()))


def _id(page: str, fragment: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]", "-", f"{page}--{fragment}")


def _unfold(article: Any) -> None:
    """Drop the folded code, open the solutions, and keep one line of a group of claims."""
    for fold in article.select("details.hide"):
        if "solution" in fold.summary.get_text().lower():
            fold.summary.decompose()
            fold.name, fold["class"] = "div", ["solution"]
        else:
            fold.decompose()
    for group in article.select("details.claims"):
        group.name, group.summary.name = "div", "span"
        for claim in group.select(".claim"):
            claim.clear()
            claim.name, claim["class"] = "span", []
    for fold in article.select("details"):
        fold["open"] = ""
