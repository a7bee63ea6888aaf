"""Time socialgraph beside other libraries, after compilation, and print a Markdown table."""

import argparse
import logging
import multiprocessing
import os
import platform
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import socialgraph as sg

Row = tuple[str, str, str, str]  # the job, our result, what it is held against, the ratio


def seconds(job: Callable[[], Any], repeats: int = 1) -> float:
    """The median time. With repeats, one run before them warms up."""
    times = []
    for _ in range(repeats + (repeats > 1)):
        started = time.perf_counter()
        job()
        times.append(time.perf_counter() - started)
    return statistics.median(times[-repeats:])


def in_turns(*jobs: Callable[[], Any], rounds: int) -> list[float]:
    """Median times after one round to warm up. Taking turns, the jobs share the machine's slow moments."""
    times = [[seconds(job) for job in jobs] for _ in range(rounds + 1)]
    return np.median(times[1:], axis=0).tolist()


def show(duration: float) -> str:
    return f"{1000 * duration:.0f} ms" if duration < 1 else f"{duration:.3g} s"


def versus(job: str, ours: float, peer: str, theirs: float) -> Row:
    ratio = theirs / ours
    return job, show(ours), f"{peer}: {show(theirs)}", f"{ratio:,.{0 if ratio >= 20 else 1}f}× as fast"


def _watch(
    call: Callable[..., sg.Graph], warm_up: tuple[Any, ...], arguments: tuple[Any, ...]
) -> tuple[float, int, int, int]:
    call(*warm_up)
    process, over = psutil.Process(), threading.Event()
    sizes = [process.memory_info().rss]

    def sample() -> None:
        while not over.wait(0.01):
            sizes.append(process.memory_info().rss)

    threading.Thread(target=sample, daemon=True).start()
    started = time.perf_counter()
    graph = call(*arguments)
    over.set()
    return time.perf_counter() - started, graph.n_edges, max(sizes) - sizes[0], max(sizes)


def in_own_process(
    call: Callable[..., sg.Graph], warm_up: tuple[Any, ...], *arguments: Any
) -> tuple[float, int, int, int]:
    """The time, the edges, the rise in memory and the whole process's peak."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_watch, call, warm_up, arguments).result()


def tenfold(job: str, small: tuple[float, ...], large: tuple[float, ...]) -> Row:
    ours, base = (f"{show(run[0])}, {run[2] / 2**20:,.0f} MiB" for run in (large, small))
    return (
        job,
        ours,
        f"at 5M: {base}",
        f"{large[0] / small[0]:.1f}× the time, {large[2] / small[2]:.1f}× the memory",
    )


def real_graph(name: str, stand_in: str) -> tuple[str, sg.Graph]:
    folder = os.environ.get("SOCIALGRAPH_GRAPHS")
    if folder and Path(folder, name).exists():
        return Path(name).name.split(".")[0], sg.read_graph(Path(folder, name))
    return f"preset {stand_in} (SOCIALGRAPH_GRAPHS lacks {name})", sg.generate(stand_in, seed=1)


@cache
def twin_model() -> tuple[str, Any]:
    name, graph = real_graph("crawled/G12.mtx.gz", "G12")
    return name, sg.fit(graph, seed=1)


def nodes_for(edges: float) -> int:
    model = twin_model()[1]
    return round(edges / model.n_edges * model.n)


@cache
def floor() -> float:
    """The time to write and shuffle 5 million 32-bit integers."""
    return seconds(lambda: np.random.default_rng(1).shuffle(np.arange(5_000_000, dtype=np.int32)), 7)


def from_floor(job: str, duration: float) -> Row:
    return job, show(duration), f"the floor: {show(floor())}", f"{duration / floor():,.1f}× the floor"


def hyperbolic(nodes: int, edges: float) -> None:
    import networkit

    networkit.generators.HyperbolicGenerator(nodes, 2 * edges / nodes).generate()


def paper(full: bool) -> Iterator[Row]:
    import igraph
    import networkit
    import networkx

    graph, seeds = sg.generate("G3", seed=1), iter(range(100))
    matrix = graph.to_scipy()
    outgoing, incoming = matrix.sum(axis=1), matrix.sum(axis=0)
    degrees, job = (outgoing + incoming).tolist(), '`generate("G3")`, 5M edges'
    ours, curved, chung_lu = in_turns(
        lambda: sg.generate("G3", seed=next(seeds)),
        lambda: hyperbolic(graph.n_nodes, graph.n_edges),
        lambda: networkit.generators.ChungLuGenerator(degrees).generate(),
        rounds=15,
    )
    yield versus(job, ours, "NetworKit hyperbolic", curved)
    yield versus("the same", ours, "NetworKit Chung-Lu", chung_lu)
    yield versus(
        "the same",
        ours,
        "igraph static fitness",
        seconds(lambda: igraph.Graph.Static_Fitness(graph.n_edges, outgoing.tolist(), incoming.tolist())),
    )
    yield versus(
        "the same",
        ours,
        "networkx expected degree",
        seconds(lambda: networkx.expected_degree_graph(degrees, seed=1)),
    )
    yield from_floor("the same", ours)
    rate = graph.n_edges / ours
    for nodes, size in [(10**6, "100M"), (10**7, "1,000M")][: 1 + full]:
        duration, edges, _, peak = in_own_process(sg.generate, ("G3",), "G3", nodes)
        result = f"{show(duration)}, {edges / duration / 1e6:.0f}M edges/s, peak {peak / edges:.1f} bytes an edge"
        yield (
            f"G3 at {size} edges",
            result,
            f"at 5M: {rate / 1e6:.0f}M edges/s",
            f"{edges / duration / rate:.2f} of that rate",
        )
    start = [sys.executable, "-c", "import socialgraph; socialgraph.generate('G4')"]
    yield (
        "New process: import, and generate G4",
        show(seconds(lambda: subprocess.run(start, check=True), 3)),
        "",
        "",
    )


def rewiring(full: bool) -> Iterator[Row]:
    sg.generate("G4", method="rewiring")
    name, hours = ("G3", 110) if full else ("G1", 1)
    ours = seconds(lambda: sg.generate(name, method="rewiring", seed=1))
    yield f"{name} by rewiring", show(ours), f"published: {hours} h", f"{hours * 3600 / ours:,.0f}× as fast"
    if full:
        yield from_floor("the same", ours)


def analysis(full: bool) -> Iterator[Row]:
    import igraph

    graph, largest = sg.generate("G1", seed=1), sg.generate("G3", seed=1)
    peer = igraph.Graph(graph.n_nodes, graph.to_pandas().to_numpy(), directed=True)
    theirs = seconds(lambda: (peer.average_path_length(), peer.diameter(directed=False)))
    yield versus(
        "All features of G1, exact",
        seconds(lambda: sg.features(graph), 7),
        "igraph, path length and diameter",
        theirs,
    )
    yield "All features of G3, exact", show(seconds(lambda: sg.features(largest))), "", ""
    import EoN

    network = graph.to_networkx()
    theirs = seconds(lambda: [EoN.basic_discrete_SIR(network, 0.05, rho=0.05) for _ in range(100)])
    yield versus("100 SIR runs on G1, p = 0.05", seconds(lambda: sg.sir(graph, 0.05, 100), 9), "EoN", theirs)
    if full:
        huge = sg.generate("G3", 10**7, seed=1)
        yield "Features at 1,000M edges, sampled", show(seconds(lambda: sg.features(huge))), "", ""
        yield "10 SIR runs at 1,000M edges", show(seconds(lambda: sg.sir(huge, 0.05, 10))), "", ""
        with tempfile.TemporaryDirectory() as folder:
            yield (
                "Writing 1,000M edges to Parquet",
                show(seconds(lambda: sg.write_graph(huge, Path(folder, "g.parquet")))),
                "",
                "",
            )


def reading(full: bool) -> Iterator[Row]:
    import networkx

    with tempfile.TemporaryDirectory() as folder:
        tiny, small, large = (Path(folder, f"{name}.txt") for name in ("tiny", "small", "large"))
        sg.write_graph(without_isolated("G4", 459), tiny)
        sg.write_graph(without_isolated("G3", 50_133), small)
        theirs = seconds(lambda: networkx.read_edgelist(small, create_using=networkx.DiGraph))
        yield versus("Reading 5M edges of text", seconds(lambda: sg.read_graph(small), 3), "networkx", theirs)
        if full:
            sg.write_graph(without_isolated("G3", 501_330), large)
            yield tenfold(
                "Reading 50M edges", *(in_own_process(sg.read_graph, (tiny,), path) for path in (small, large))
            )


def without_isolated(preset: str, nodes: int) -> sg.Graph:
    return sg.as_graph(sg.generate(preset, nodes, seed=1).to_pandas())


def twins(full: bool) -> Iterator[Row]:
    (name, model), nodes, seeds = twin_model(), nodes_for(5e6), iter(range(100))
    ours, theirs = in_turns(
        lambda: sg.generate(model, nodes, seed=next(seeds)), lambda: hyperbolic(nodes, 1e7), rounds=7
    )
    yield versus(f"Twin of {name} with 5M edges", ours, "NetworKit hyperbolic, 10M edges", theirs)
    yield from_floor("the same", ours)
    if full:
        runs = (in_own_process(sg.generate, (model, 2 * model.n), model, size) for size in (nodes, 10 * nodes))
        yield tenfold("Twin with 50M edges", *runs)
    name, graph = real_graph("public/soc-Slashdot0902.txt.gz", "G6")
    fitted = []
    fitting = seconds(lambda: fitted.append(sg.fit(graph, seed=1)))
    one = seconds(lambda: sg.generate(fitted[0], seed=next(seeds)), 5)
    yield (
        f"Fitting a twin to {name}",
        show(fitting),
        f"generating one: {show(one)}",
        f"{fitting / one:.0f} generations",
    )


def shards(full: bool) -> Iterator[Row]:
    from distributed import Client, LocalCluster

    def write(workers: int, edges: float, limit: float) -> tuple[float, int]:
        options = {
            "host": "127.0.0.1",
            "dashboard_address": "127.0.0.1:0",
            "silence_logs": logging.ERROR,
            "memory_limit": int(limit),
        }
        with LocalCluster(n_workers=workers, threads_per_worker=1, **options) as cluster, Client(cluster) as client:

            def job(size: float, folder: Path, shard: int = 1_000_000) -> None:
                sg.generate_shards(
                    twin_model()[1], nodes_for(size), folder, shard_edges=shard, client=client, seed=1
                )

            with tempfile.TemporaryDirectory() as scratch:
                job(4e6, Path(scratch, "warm"), 200_000)
                before = client.run(os.getpid)
                duration = seconds(lambda: job(edges, Path(scratch, "graph")))
                if client.run(os.getpid) != before:
                    raise RuntimeError("a worker passed its memory limit")
                return duration, sum(path.stat().st_size for path in Path(scratch, "graph").iterdir())

    limit = 0.5e9
    yield versus("Shards, 80M edges, 2 workers", write(2, 8e7, limit)[0], "1 worker", write(1, 8e7, limit)[0])
    if full:
        duration, size = write(2, 1e9, limit)
        result = f"{show(duration)}, {size / 1e9:.1f} GB on disk"
        yield (
            "Shards, 1,000M edges, 2 workers",
            result,
            f"a worker's limit: {limit / 1e9} GB",
            f"{size / limit:.1f}× the limit",
        )


PARTS = {part.__name__: part for part in (paper, rewiring, analysis, reading, twins, shards)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; by default all")
    parser.add_argument(
        "--full", action="store_true", help="add the runs of up to a billion edges, which need 16 GiB"
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}")
    memory = psutil.virtual_memory().total / 2**30
    print(f"{os.cpu_count()} cores ({platform.machine()}), {memory:.0f} GiB, Python {platform.python_version()}\n")
    print("| Job | socialgraph | Against | Ratio |\n| --- | --- | --- | --- |")
    # Shards come last: Dask sets OMP_NUM_THREADS=1, which would hold NetworKit to one core.
    for name in [name for name in PARTS if name in (options.parts or PARTS)]:
        for row in PARTS[name](options.full):
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
