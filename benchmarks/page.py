"""Puts measured tables, and the chart, into the benchmark page."""

from __future__ import annotations

import re
from pathlib import Path

from benchmarks.alone import Table, figure
from benchmarks.beside_zebra import Row

PAGE = Path(__file__).parent.parent / "docs" / "benchmarks.md"


def markdown(table: Table) -> str:
    rule = ["---", *["---:"] * (len(table[0]) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in (table[0], rule, *table[1:]))


def comparison(rows: list[Row]) -> Table:
    cells = [
        [f"{row.measure}, {row.unit}", figure(row.zebra), figure(row.zebrapy), f"{row.ratio:.1f}×"] for row in rows
    ]
    return [["measure", "Zebra", "zebrapy", "zebrapy is better by"], *cells]


def replace(name: str, text: str) -> None:
    """The page has a pair of comments for each part, and keeps its prose around them."""
    page, count = re.subn(
        rf"(?s)(<!-- {name} -->\n).*?(<!-- /{name} -->)",
        lambda found: f"{found[1]}{text}\n{found[2]}",
        PAGE.read_text(),
    )
    if count != 1:
        raise RuntimeError(f"{PAGE} has no place for {name}")
    PAGE.write_text(page)


def draw(rows: list[Row]) -> None:
    from matplotlib.figure import Figure

    chart = Figure((7.5, 0.9 + 0.28 * len(rows)), layout="constrained")
    axes = chart.subplots()
    bars = axes.barh([row.measure for row in rows], [row.ratio for row in rows], color="#2b6cb0")
    axes.bar_label(bars, fmt="%.1f×", padding=3)
    axes.axvline(1, color="#444444", linewidth=1)
    axes.set(xscale="log", xlabel="times better than Zebra", xlim=(0.7, 1.5 * max(row.ratio for row in rows)))
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    chart.savefig(PAGE.with_suffix(".png"), dpi=110)
