"""Print a built book as one PDF, with Chromium."""

import io
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

NAME = "minloss.pdf"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
ELSEWHERE = (
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
OFFLINE = ["--disable-background-networking", "--disable-component-update"]
FOOTER = """<div style="font: 8pt sans-serif; color: #555; width: 100%; text-align: center">
<span class="pageNumber"></span></div>"""
LINK = '<p class="pdf">Also as one <a href="{}">PDF</a>.</p>'


class PrintError(RuntimeError):
    """The book cannot be printed."""


def find_browser() -> str:
    told = os.environ.get("MINLOSS_CHROMIUM")
    for name in [told] if told else [*BROWSERS, *ELSEWHERE]:
        if path := shutil.which(name):
            return path
    raise PrintError(
        f"The PDF needs Chromium, and there is none {f'at {told}' if told else 'here'}. "
        "Install it (on Debian, `apt install chromium`) or Google Chrome, or set "
        "MINLOSS_CHROMIUM to the path of its program."
    )


def write(folder: Path) -> Path:
    """Print the last build in a book's folder, and link its front page to the result."""
    from pypdf import PdfWriter

    from minloss.publishing._site.pdf.volume import Volume

    site = folder.resolve() / "_build/html"
    if not (site / "claims.json").is_file():
        raise PrintError(f"There is no book to print in {site}: build it first.")
    volume = Volume(folder.resolve())
    printed, pages = _print(volume.html(), [entry.id for entry in volume.entries])

    writer, parents = PdfWriter(io.BytesIO(printed), incremental=True), dict[int, Any]()
    for level, title, id, _ in volume.entries:
        parents[level] = writer.add_outline_item(
            title=title,
            page_number=pages[id] - 1,
            parent=parents.get(level - 1),
            is_open=level == 0,
        )
        parents = {above: item for above, item in parents.items() if above <= level}
    writer.page_mode = "/UseOutlines"
    writer.write(site / NAME)

    front = site / f"{volume.pages[0]}.html"
    link = LINK.format(Path(os.path.relpath(site / NAME, front.parent)).as_posix())
    text = front.read_text("utf-8").replace(link, "")
    text = re.sub(
        r'(?s)<article class="bd-article".*?</h1>', rf"\g<0>{link}", text, count=1
    )
    front.write_text(text, "utf-8")
    return site / NAME


def _print(html: str, ids: list[str]) -> tuple[bytes, dict[str, int]]:
    """Print twice, because the contents learn their page numbers from the first print."""
    from playwright.sync_api import Error, sync_playwright

    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        (source := Path(scratch, "book.html")).write_text(html, "utf-8")
        try:
            browser = playwright.chromium.launch(
                executable_path=find_browser(), args=OFFLINE
            )
            tab = browser.new_page()
            tab.emulate_media(media="print")
            tab.goto(source.as_uri(), timeout=0)
            if clipped := tab.evaluate("prepare()"):
                raise PrintError(f"These are wider than the paper: {clipped}")
            pages = _pages(_pdf(tab), ids)
            tab.evaluate("(pages) => number(pages)", pages)
            printed = _pdf(tab)
        except Error as error:
            raise PrintError(f"Chromium could not print the book: {error}") from None
    if _pages(printed, ids) != pages:
        raise PrintError("The page numbers in the contents have moved the pages.")
    return printed, pages


def _pdf(tab: Any) -> bytes:
    return tab.pdf(
        prefer_css_page_size=True,
        print_background=True,
        display_header_footer=True,
        header_template="<span></span>",
        footer_template=FOOTER,
    )


def _pages(printed: bytes, ids: list[str]) -> dict[str, int]:
    from pypdf import PdfReader

    reader = PdfReader(io.BytesIO(printed))
    places = {name.lstrip("/"): place for name, place in reader.named_destinations.items()}
    return {id: 1 + (reader.get_destination_page_number(places[id]) or 0) for id in ids}
