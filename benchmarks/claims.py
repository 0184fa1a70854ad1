"""The tables of docs/experiments.md, from `vepcore reproduce all --json` on standard input."""

import json
import sys
from typing import Any

from vepcore.experiments import Claim
from vepcore.experiments.claims import APART


def markdown(rows: list[dict[str, Any]]) -> str:
    lines = [list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def section(name: str, payload: dict[str, Any]) -> str:
    about = payload["experiments"][name]
    claims = [Claim(**claim) for claim in payload["claims"] if claim["experiment"] == name]
    counted = [each.verdict | {"Notes": each.notes} for each in claims if each.kind == "claim"]
    apart = [each.verdict | {"Notes": each.notes} for each in claims if each.kind != "claim"]
    parts = [f"### `{name}`: {about['title']}", f"**{claims[0].basis}** {about['setup']}"]
    parts.append(markdown(counted))
    if apart:
        parts += [f"{APART}:", markdown(apart)]
    for title, table in about["tables"].items():
        parts += [f"{title}:", markdown(table)]
    return "\n\n".join(parts)


def main() -> None:
    payload = json.load(sys.stdin)
    print("\n\n".join(section(name, payload) for name in payload["experiments"]))


if __name__ == "__main__":
    main()
