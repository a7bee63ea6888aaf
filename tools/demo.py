"""Generate the paper's graph G3, measure it and run epidemics on it."""

import time

import socialgraph as sg

small = sg.generate("G4")  # compiles the kernels, so that the times below are the work alone
sg.features(small)
sg.sir(small)

started = time.perf_counter()
graph = sg.generate("G3", seed=1)
print(f"G3: {graph.n_nodes:,} nodes and {graph.n_edges:,} edges in {time.perf_counter() - started:.2f} s\n")

started = time.perf_counter()
for name, value in sg.features(graph).items():
    print(f"{name:15}{value:>12,.{0 if value.is_integer() else 4}f}")
print(f"measured exactly in {time.perf_counter() - started:.1f} s\n")

for p in 0.01, 0.05, 0.1:
    outbreaks = sg.sir(graph, p, runs=100, seed=1)
    print(
        f"SIR at p = {p:<5}{outbreaks.recovered_share.mean():.1%} recovered after {outbreaks.steps.mean():.1f} steps"
    )
