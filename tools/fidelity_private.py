"""Score private twins of some graphs with `compare`, and print a Markdown table. The noise differs in every run."""

import argparse
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import socialgraph as sg

EPSILONS = (1, 2, 4)


def score_and_seconds(graph: sg.Graph, epsilon: float | None, fits: int) -> tuple[float, float]:
    """The mean score of one twin from each fit, and the median processor time of a fit."""
    twins, seconds = [], []
    for seed in range(fits):
        started = time.process_time()
        model = sg.fit(graph, epsilon=epsilon, seed=seed)
        seconds.append(time.process_time() - started)
        twins.append(sg.generate(model, seed=seed))
    return sg.compare(graph, *twins).filter(like=" error").loc["score"].mean(), float(np.median(seconds))


def cells_of(graph: sg.Graph, fits: int) -> list[float]:
    """The score at each ε and without privacy, and the slowest private fit's time over the ordinary one's."""
    with warnings.catch_warnings(action="ignore"):
        scores, seconds = zip(*(score_and_seconds(graph, epsilon, fits) for epsilon in (*EPSILONS, None)))
    return [*scores, max(seconds[:-1]) / seconds[-1]]


def line(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def report(cells: list[float], *about: str) -> None:
    line(*about, *(f"{score:.1%}" for score in cells[:-1]), f"{cells[-1]:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="graphs, or folders of them")
    parser.add_argument("--fits", type=int, default=5, help="for each graph and ε (5)")
    options = parser.parse_args()
    if options.fits < 1:
        parser.error("--fits must be 1 or more")
    files = [file for path in options.paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])]

    line(
        "Graph",
        "Nodes",
        "Edges",
        *(f"ε = {epsilon}" for epsilon in EPSILONS),
        "No privacy",
        "Time, private ÷ ordinary",
    )
    line("---", *["--:"] * (len(EPSILONS) + 4))
    rows = []
    for path in files:
        try:
            graph = sg.read_graph(path)
            rows.append(cells_of(graph, options.fits))
        except (ValueError, OSError) as error:
            print(f"Left out {path.name}: {error}", file=sys.stderr)
        else:
            report(rows[-1], path.name, f"{graph.n_nodes:,}", f"{graph.n_edges:,}")
    if not rows:
        sys.exit("found no graph to score")
    report(np.mean(rows, axis=0).tolist(), "**Mean**", "", "")


if __name__ == "__main__":
    main()
