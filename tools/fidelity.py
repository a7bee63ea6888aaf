"""Score twins and the paper's methods on real graphs, with `compare`, and print the fidelity page's tables."""

import argparse
import hashlib
import lzma
import multiprocessing
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import socialgraph as sg

SEEDS = (1, 2, 3)
METHODS = {"twin": "twin", "two-step": "chi2", "rewiring": "chi2"}  # and the kind of model that each takes
EARLY_SHARE, SAMPLED_SHARE = 1 / 4, 1 / 3
GROWING = ("CollegeMsg", "soc-sign-bitcoinotc")  # their files' last column is the time
SAMPLED = ("G5", "G12", "G14", "email-Eu-core", "Wiki-Vote")
GROUPED = {"polblogs": ("value", None), "email-Eu-core": ("label", "email-Eu-core-department-labels.txt")}
SCORES = {
    "score": "Standard",
    "calibrated score": "cal.",
    "uncalibrated score": "uncal.",
    "deep score": "Deep",
    "deep calibrated score": "cal.",
    "deep uncalibrated score": "uncal.",
}
UNSEEN = "all uncalibrated"


def name_of(path: Path) -> str:
    return path.name.removeprefix("out.").partition(".")[0]


def fingerprint(graph: sg.Graph) -> bytes:
    """The same for a graph in any format and node order."""
    return hashlib.sha256(repr(sorted(sg.node_features(graph).round(9).to_numpy().tolist())).encode()).digest()


def distinct_graphs(folders: Iterable[Path]) -> dict[Path, sg.Graph]:
    graphs, first = {}, {}
    tables = {table for _, table in GROUPED.values()}
    for path in (path for folder in folders for path in sorted(folder.iterdir()) if path.is_file()):
        try:
            if path.name in tables:
                raise ValueError("it lists groups, not edges")
            graph = sg.read_graph(path)
            if (earlier := first.setdefault(fingerprint(graph), path)) != path:
                raise ValueError(f"it repeats {earlier.name}")
            graphs[path] = graph
        except ValueError as error:
            print(f"Left out {path.name}: {error}", file=sys.stderr)
    return graphs


def saved_model(graph: sg.Graph, kind: str = "twin", **options: Any) -> tuple[Any, bytes]:
    """A model that has been through its file, and that file."""
    with tempfile.TemporaryDirectory() as folder:
        sg.fit(graph, kind, seed=1, **options).save(path := Path(folder, "model.json"))
        return sg.load_model(path), path.read_bytes()


def mean_errors(real: sg.Graph, others: dict[str, list[sg.Graph]], **options: Any) -> pd.DataFrame:
    """A row for each feature and score, and a column for each list of graphs."""
    table = sg.compare(real, *(graph for graphs in others.values() for graph in graphs), deep=True, **options)
    kinds = [kind for kind, graphs in others.items() for _ in graphs]
    errors = table.filter(like=" error").set_axis(kinds, axis=1).T.groupby(level=0, sort=False).mean().T
    features = errors.loc[:"deep score"].drop([*SCORES, *table.attrs["calibrated"]], errors="ignore")
    errors.loc[UNSEEN] = features.mean()
    return errors


def same_size(graph: sg.Graph) -> tuple[pd.DataFrame, list[str]]:
    """The errors of every method, and the sizes of the twin's model and of the graph's sorted edge list."""
    models = {kind: saved_model(graph, kind) for kind in ("twin", "chi2")}
    others = {
        method: [sg.generate(models[kind][0], method=method, seed=seed) for seed in SEEDS]
        for method, kind in METHODS.items()
    }
    matrix, order = graph.to_scipy(), np.random.default_rng(1).permutation(graph.n_nodes)
    others["itself"] = [sg.as_graph(matrix[order][:, order])]
    edge_list = sg.as_graph(matrix).to_pandas().to_csv(sep=" ", header=False, index=False).encode()
    model, edges = (len(lzma.compress(content)) for content in (models["twin"][1], edge_list))
    sizes = [f"{size / 1000:,.1f}" for size in (len(models["twin"][1]), model, edges)]
    return mean_errors(graph, others), [*sizes, f"{model / edges:.2f}"]


def early_and_late(path: Path) -> tuple[sg.Graph, sg.Graph]:
    """The graph just before more than `EARLY_SHARE` of its nodes had appeared, and at the end."""
    events = pd.read_csv(path, sep="," if ".csv" in path.suffixes else r"\s+", header=None)
    events = events[events[0] != events[1]].sort_values(events.columns[-1], kind="stable")
    codes, labels = pd.factorize(events[[0, 1]].to_numpy().ravel())  # nodes are numbered as they appear
    pairs = codes.reshape(-1, 2)
    early = np.maximum.accumulate(pairs.max(axis=1)) < EARLY_SHARE * len(labels)
    return sg.Graph(*pairs[early].T), sg.Graph(*pairs.T)


def growth(path: Path) -> pd.DataFrame:
    early, late = early_and_late(path)
    model = saved_model(early)[0]
    twins = [sg.generate(model, late.n_nodes, edges=late.n_edges, seed=seed) for seed in SEEDS]
    return mean_errors(late, {"twin": twins, "part": [early]})


def sampling(path: Path) -> pd.DataFrame:
    whole, samples, twins = sg.read_graph(path), [], []
    for seed in SEEDS:
        drawn = np.random.default_rng(seed).choice(
            whole.n_nodes, round(SAMPLED_SHARE * whole.n_nodes), replace=False
        )
        samples.append(sg.as_graph(whole.to_scipy()[drawn][:, drawn]))
        twins.append(sg.generate(saved_model(samples[-1], sampled=SAMPLED_SHARE)[0], seed=seed))
    return mean_errors(whole, {"twin": twins, "part": samples})


def groups(path: Path) -> pd.DataFrame:
    column, table = GROUPED[name_of(path)]
    graph = sg.read_graph(path, nodes=table and path.with_name(table))
    model = saved_model(graph, groups=column)[0]
    return mean_errors(graph, {"twin": [sg.generate(model, seed=seed) for seed in SEEDS]}, groups=column)


def print_table(title: str, heads: Iterable[str], rows: dict[str, Iterable[str]], first: str = "Graph") -> None:
    heads = list(heads)
    lines = [[first, *heads], ["---", *["--:"] * len(heads)], *([name, *cells] for name, cells in rows.items())]
    print(f"### {title}\n", *(f"| {' | '.join(cells)} |" for cells in lines), "", sep="\n", flush=True)


def print_errors(title: str, errors: dict[Path, pd.DataFrame], columns: list[tuple[str, str, str]]) -> None:
    """A column is a heading, a score and a kind of graph. Below the graphs stand the means of each folder and of all."""
    if not errors:
        return
    chosen = {path: [table.loc[score, kind] for _, score, kind in columns] for path, table in errors.items()}
    table, folders = pd.DataFrame(chosen.values(), map(name_of, chosen)), [path.parent.name for path in chosen]
    means = table.groupby(folders).mean().rename("Mean of {}".format) if len(set(folders)) > 1 else None
    table = pd.concat([table, means, table.mean().to_frame("**Mean**").T]).map("{:.1%}".format)
    print_table(title, [head for head, _, _ in columns], dict(table.iterrows()))


def print_same_size(graphs: dict[Path, sg.Graph], results: dict[Path, tuple[pd.DataFrame, list[str]]]) -> None:
    errors = {path: table for path, (table, _) in results.items()}
    columns = [(head, score, "twin") for score, head in SCORES.items()]
    print_errors("Twins", errors, [*columns, ("All uncal.", UNSEEN, "twin"), ("Noise", UNSEEN, "itself")])
    scores, methods = {"standard": "score", "deep": "deep score", "all uncal.": UNSEEN}, list(METHODS)[1:]
    columns = [(f"{method}: {head}", score, method) for method in methods for head, score in scores.items()]
    print_errors("The paper's methods", errors, columns)
    by_feature = (sum(errors.values()) / len(errors)).drop([*SCORES, UNSEEN]).nlargest(8, "twin")[list(METHODS)]
    print_table("The twins' largest errors", METHODS, dict(by_feature.map("{:.1%}".format).iterrows()), "Feature")
    sizes = {
        name_of(path): [f"{graph.n_nodes:,}", f"{graph.n_edges:,}", *results[path][1]]
        for path, graph in graphs.items()
    }
    print_table("Sizes", ["Nodes", "Edges", "Model (kB)", "Model, xz (kB)", "Edge list, xz (kB)", "Ratio"], sizes)


def ignore_warnings() -> None:
    """A poor χ² fit and another node count are expected here, and show in the scores."""
    warnings.simplefilter("ignore")


def score(folders: list[Path]) -> None:
    started, graphs = time.perf_counter(), distinct_graphs(folders)
    if not graphs:
        sys.exit("These folders hold no graph to score.")
    studies: dict[Callable[[Path], pd.DataFrame], Iterable[str]] = {
        growth: GROWING,
        sampling: SAMPLED,
        groups: GROUPED,
    }
    workers = min(4, os.cpu_count() or 1)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), ignore_warnings) as pool:
        largest_first = sorted(graphs, key=lambda path: -graphs[path].n_edges)
        jobs = {path: pool.submit(same_size, graphs[path]) for path in largest_first}
        further = [
            {path: pool.submit(study, path) for path in graphs if name_of(path) in names}
            for study, names in studies.items()
        ]
        print_same_size(graphs, {path: jobs[path].result() for path in graphs})
        grown, sampled, grouped = ({path: job.result() for path, job in study.items()} for study in further)
    twin = [("Standard", "score", "twin"), ("Deep", "deep score", "twin")]
    part = [("The part itself: standard", "score", "part"), ("deep", "deep score", "part")]
    print_errors("Growth: from the first quarter of the nodes to the end", grown, twin + part)
    print_errors("Sampling: from a random third of the nodes to all", sampled, twin + part)
    mixing = [("Misplaced nodes", "group size score", "twin"), ("Misplaced edges", "mixing score", "twin")]
    print_errors("Groups", grouped, twin + mixing)
    print(f"This took {time.perf_counter() - started:.0f} s in {workers} processes.")


def draw(path: Path, picture: Path) -> None:
    graph = sg.read_graph(path)
    others = [sg.generate(saved_model(graph, kind)[0], seed=1) for kind in ("twin", "chi2")]
    sg.plot_comparison(graph, *others, names=["twin", "two-step"]).savefig(picture, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "paths", nargs="*", type=Path, help="folders of graphs (crawled and public in SOCIALGRAPH_GRAPHS)"
    )
    parser.add_argument("--figure", type=Path, help="draw one graph beside its twin into this file instead")
    options, root = parser.parse_args(), os.environ.get("SOCIALGRAPH_GRAPHS")
    ignore_warnings()
    if options.figure and len(options.paths) != 1:
        parser.error("--figure takes one graph")
    if options.figure:
        return draw(options.paths[0], options.figure)
    if not (folders := options.paths or [Path(root, name) for name in ("crawled", "public") if root]):
        parser.error("name some folders of graphs, or set SOCIALGRAPH_GRAPHS")
    for folder in folders:
        if not folder.is_dir():
            parser.error(f"{folder} is not a folder")
    score(folders)


if __name__ == "__main__":
    main()
