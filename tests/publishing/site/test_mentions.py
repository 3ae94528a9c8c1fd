"""Which words of the prose become links to equations."""

import json

import pytest
from bs4 import BeautifulSoup
from docutils import nodes

from minloss.publishing._site.mentions import Equations

FORMULAS = [
    ("book/a/one", r"x=|y|,\qquad z<1 \tag{7, S26}"),
    ("book/a/one", r"$$u=v \tag{S27}$$"),
    ("book/b/two", r"u=v \tag{S27}"),
]


def linked(*children):
    paragraph = nodes.paragraph("", "", *children)
    lost = Equations(FORMULAS).link_mentions(paragraph, "book/b/two")
    return BeautifulSoup(paragraph.astext(), "html.parser"), lost


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("See Eq. (S26).", ["Eq. (S26)"]),
        ("Equation (7) holds, unlike step (7).", ["Equation (7)"]),
        ("Eqs. (7), (S26) and (S27)", ["(7)", "(S26)", "(S27)"]),
        ("Eqs.\n(7) to (S27); the bound (S26)", ["(7)", "(S27)", "(S26)"]),
        ("Eq. (7, S26)", ["Eq. (7, S26)"]),
    ],
)
def test_mentions_become_links_and_the_words_stay(text, links):
    html, lost = linked(nodes.Text(text))
    assert ([a.text for a in html("a")], html.text, lost) == (links, text, [])


def test_a_link_prefers_its_own_page_and_carries_the_formula():
    html, _ = linked(nodes.Text("(S26) (S27)"))
    assert [(a["href"], json.loads(a["data-tex"])) for a in html("a")] == [
        ("../a/one.html#equation-S26", ["x=|y|,", "z<1"]),
        ("two.html#equation-S27", ["u=v"]),
    ]


def test_code_is_left_alone_and_a_lost_mention_is_reported():
    html, lost = linked(nodes.literal("", "Eq. (S26)"), nodes.Text("Eq. (S99)"))
    assert (html("a"), lost) == ([], ["S99"])
