"""The three figures of Koole, Nuyens and Righter, "The effect of service time variability on maximum queue lengths".

Under resume, the more variable the service, the shorter the longest queue M of a busy period. Every law has mean 1.

    python examples/maximum_queue.py [FOLDER]
"""

import sys
from pathlib import Path

import lifoq as lq
import matplotlib.pyplot as plt
from lifoq import plot

UNIFORM = {f"uniform on [{1 - w:g}, {1 + w:g}]": lq.Uniform(1 - w, 1 + w) for w in (0.1, 0.7, 1)}
PARETO = {f"Pareto, α = {shape:g}": lq.Pareto(shape, (shape - 1) / shape) for shape in (10, 2, 1.5, 1.1)}
HYPEREXPONENTIAL = {
    f"hyperexponential, k = {k}": lq.Hyperexponential([1 - 2**-k, 2**-k], [1 / (2 * (1 - 2**-k)), 2**k / 2])
    for k in (1, 2, 4, 8)
}
# The laws, the arrival rate and the largest n of each figure.
FIGURES = {
    "uniform": (UNIFORM, 0.9, 20),
    "pareto": (PARETO, 0.95, 20),
    "hyperexponential": (HYPEREXPONENTIAL, 0.95, 10),
}

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
for name, (laws, rate, largest) in FIGURES.items():
    figure, ax = plt.subplots(layout="constrained")
    for label, law in laws.items():
        longest = lq.PreemptiveLIFO(rate, law, "resume").max_queue_length
        plot.distribution(longest, "cdf", x=range(1, largest + 1), ax=ax, label=label)
    ax.set(xlabel="n", ylabel="P(M ≤ n)", title=f"The longest queue of a busy period, at arrival rate {rate}")
    figure.savefig(folder / f"maximum-queue-{name}.png")
    print(f"Saved {folder / f'maximum-queue-{name}.png'}")
