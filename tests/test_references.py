"""The list of references, and the texts that cite it."""

import ast
import re

import pytest

from tests.conftest import ROOT
from vepcore.references import cited_in, manual_page, works


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("ICASSO (Himberg et al., 2004), as Himberg et al. (2004) say", ["Himberg et al. 2004"]),
        (
            "(Wax and\nKailath, 1985; Ablin et al., 2018)",
            ["Ablin et al. 2018", "Wax and Kailath 1985"],
        ),
        (
            "Holm (1979) and de Cheveigné and Simon (2008)",
            ["de Cheveigné and Simon 2008", "Holm 1979"],
        ),
        ("Welch's t (Welch, 1947)", ["Welch 1947"]),
        ("(Jena Lmax paper, n.d.)", ["Jena Lmax paper n.d."]),
        ("Holm's method, 1979; Stockholm, 1979; Holm, 19790", []),
    ],
)
def test_a_text_cites_each_work_once_and_in_alphabetical_order(text, found):
    assert [f"{work.names} {work.year}" for work in cited_in(text)] == found


def test_an_entry_has_just_the_fields_that_are_known():
    (full,), (undated,) = cited_in("Wax and Kailath, 1985"), cited_in("Jena Lmax paper, n.d.")
    assert full.markdown == (
        "Wax, M., & Kailath, T. (1985). Detection of signals by information theoretic criteria. "
        "IEEE Transactions on Acoustics, Speech, and Signal Processing, 33(2), 387–392. "
        "<https://doi.org/10.1109/TASSP.1985.1164557>"
    )
    assert undated.markdown.startswith("Jena Lmax paper (n.d.). [Information criteria")
    assert undated.markdown.endswith("no title, authors or date.")


def test_a_citation_means_one_work():
    assert all(cited_in(f"{work.names} ({work.year})") == [work] for work in works())


def test_the_manuals_page_is_current():
    """Mend it with `python -m vepcore.references > docs/references.md`."""
    assert (ROOT / "docs/references.md").read_text("utf-8") == f"{manual_page()}\n"


def texts():
    """The manual, the bundled data, and every string and docstring of the code, by file."""
    for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("data/*.toml")):
        if path.stem != "references":
            yield path.name, " ".join(path.read_text("utf-8").split())
    for path in (ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("vepcore/**/*.py")):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        strings = (str(node.value) for node in nodes if isinstance(node, ast.Constant))
        yield str(path.relative_to(ROOT)), " ".join(" | ".join(strings).split())


@pytest.fixture(scope="module")
def written():
    return dict(texts())


def test_every_citation_is_in_the_list(written):
    listed = "|".join(work.pattern for work in works())
    citation = (
        r"\b[A-Z][a-zà-ž]+(?: et al\.| and others| paper)?(?:, | \()(?:(?:19|20)\d\d[);]|n\.d\.)"
    )
    unlisted = {
        name: re.findall(citation, re.sub(listed, "", text)) for name, text in written.items()
    }
    assert {name: found for name, found in unlisted.items() if found} == {}


def test_every_work_is_cited(written):
    assert set(works()) - set(cited_in(" ".join(written.values()))) == set()


def test_no_text_leaves_open_which_paper_it_means(written):
    # The one exception is the tab's label in links from the first release.
    bare = re.compile(r"\b(the papers?\b(?!' claims)|papers? \d)", re.I)
    assert [name for name, text in written.items() if bare.search(text)] == []
