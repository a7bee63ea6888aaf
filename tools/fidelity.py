"""Score the three methods on every graph in some folders, with `compare`, and print Markdown tables."""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path

import pandas as pd

import socialgraph as sg

SEEDS = (1, 2, 3)
METHODS = {"twin": "twin", "two-step": "chi2", "rewiring": "chi2"}


def saved_and_loaded(graph: sg.Graph, kind: str) -> sg.TwinModel | sg.Chi2Model:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        sg.fit(graph, kind, seed=1).save(Path(folder, "model.json"))
        return sg.load_model(Path(folder, "model.json"))


def mean_errors(graph: sg.Graph) -> pd.DataFrame:
    """A row for each feature and a column for each method."""
    models, errors = {kind: saved_and_loaded(graph, kind) for kind in ("twin", "chi2")}, {}
    for method, kind in METHODS.items():
        with warnings.catch_warnings(action="ignore"):
            graphs = [sg.generate(models[kind], method=method, seed=seed) for seed in SEEDS]
        errors[method] = sg.compare(graph, *graphs).filter(like=" error").mean(axis=1)
    return pd.DataFrame(errors)


def line(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def score_folder(folder: Path) -> None:
    line("Graph", "Nodes", "Edges", *METHODS, "The twin's largest errors")
    line("---", *["--:"] * 5, "---")
    tables = []

    def report(errors: pd.DataFrame, *about: str) -> None:
        worst = ", ".join(f"{name} {error:.0%}" for name, error in errors.twin.drop("score").nlargest(3).items())
        line(*about, *(f"{score:.1%}" for score in errors.loc["score"]), worst)

    for path in sorted(path for path in folder.iterdir() if path.is_file()):
        try:
            graph = sg.read_graph(path)
            tables.append(mean_errors(graph))
        except ValueError as error:
            print(f"Left out {path.name}: {error}", file=sys.stderr)
        else:
            report(tables[-1], path.name, f"{graph.n_nodes:,}", f"{graph.n_edges:,}")
    if not tables:
        sys.exit(f"{folder} holds no graph to score")
    report(sum(tables) / len(tables), "**Mean**", "", "")
    print()


def draw(path: Path, picture: Path) -> None:
    graph = sg.read_graph(path)
    others = [sg.generate(saved_and_loaded(graph, kind), seed=1) for kind in ("twin", "chi2")]
    sg.plot_comparison(graph, *others, names=["twin", "two-step"]).savefig(picture, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="folders of graphs")
    parser.add_argument("--figure", type=Path, help="draw one graph beside its twin into this file instead")
    options = parser.parse_args()
    if options.figure:
        return draw(options.paths[0], options.figure)
    for folder in options.paths:
        if not folder.is_dir():
            parser.error(f"{folder} is not a folder")
        score_folder(folder)


if __name__ == "__main__":
    main()
