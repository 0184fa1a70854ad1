"""The works in `data/references.toml`, and which of them a text cites.

A text cites in plain words, as "(Wax and Kailath, 1985)" or "Himberg et al. (2004)", so it reads
the same in a report, on a page and in the manual. Run as a script, this prints the manual's page.
"""

import re
from dataclasses import dataclass
from functools import cache

from vepcore.resources import read_bundled

__all__ = ["Work", "cited_in", "manual_page", "works"]

_INTRODUCTION = """\
# References

The works behind vepcore's methods. A report lists the ones that its methods text cites, and so does
each page under "How this works". The list is kept in `data/references.toml`; a field that could not
be checked against a source is left out."""


@dataclass(frozen=True)
class Work:
    """One entry of the list.

    Attributes
    ----------
    authors : tuple of str
        Such as "Wax, M.", perhaps ending in "et al."; or a name for a work with no known author.
    title : str
        In square brackets if it is only a description.
    source : str
        The journal with volume and pages, or the publisher.
    """

    topic: str
    authors: tuple[str, ...]
    title: str
    used_for: str
    year: int | str = "n.d."
    source: str = ""
    doi: str = ""
    url: str = ""
    note: str = ""

    @property
    def names(self) -> str:
        """As in a citation: "Holm", "Wax and Kailath" or "Himberg et al."."""
        surnames = [author.partition(",")[0] for author in self.authors]
        return f"{surnames[0]} et al." if len(surnames) > 2 else " and ".join(surnames)

    @property
    def link(self) -> str:
        return f"https://doi.org/{self.doi}" if self.doi else self.url

    @property
    def entry(self) -> str:
        """Its line in a reference list, in plain text and without the link."""
        *first, last = self.authors
        last = f"& {last}" if first and last != "et al." else last
        parts = (f"{', '.join([*first, last])} ({self.year})", self.title, self.source, self.note)
        return " ".join(f"{part.removesuffix('.')}." for part in parts if part)

    @property
    def markdown(self) -> str:
        return f"{self.entry} <{self.link}>" if self.link else self.entry

    @property
    def pattern(self) -> str:
        """A regular expression for both forms of its citation."""
        return rf"(?<![\w-]){re.escape(self.names)}(, | \(){re.escape(str(self.year))}(?!\d)"


@cache
def works() -> tuple[Work, ...]:
    """All of them, in the file's order."""
    return tuple(
        Work(topic, **(entry | {"authors": tuple(entry["authors"])}))
        for topic, entries in read_bundled("references.toml").items()
        for entry in entries
    )


def cited_in(text: str) -> list[Work]:
    """The works that `text` cites, each once, by author and year."""
    words = " ".join(text.split())
    cited = [work for work in works() if re.search(work.pattern, words)]
    return sorted(cited, key=lambda work: (work.names.casefold(), str(work.year)))


def manual_page() -> str:
    """The text of docs/references.md."""
    tables: dict[str, str] = {}
    for work in works():
        head = tables.get(work.topic, f"## {work.topic}\n\n| Reference | Used for |\n|---|---|")
        tables[work.topic] = f"{head}\n| {work.markdown} | {work.used_for} |"
    return "\n\n".join([_INTRODUCTION, *tables.values()])


if __name__ == "__main__":
    print(manual_page())
