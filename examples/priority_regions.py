"""The region plots of Hemachandra and Gupta, "Conservation Law and Achievable Region for Tail Probability".

Each panel has the approximate bounds and curve for one regime, with simulated tails as the weight goes from 0 to 1.

    python examples/priority_regions.py [FOLDER [CUSTOMERS]]
"""

import sys
from pathlib import Path

import lifoq as lq
import matplotlib.pyplot as plt
import numpy as np
from lifoq import plot

# The two arrival rates, the service rate, and the waiting time.
CASES = [
    (1.5, 5.5, 10, 0.3),
    (3.5, 1.5, 10, 0.3),
    (3.5, 1.5, 10, 0.1),
    (1, 1.5, 5, 0.5),
    (2, 1.2, 5, 0.5),
    (2, 2, 5, 0.5),
]

folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
customers = int(float(sys.argv[2])) if len(sys.argv) > 2 else 2_000_000
figure, panels = plt.subplots(2, 3, figsize=(13, 8), layout="constrained")
for ax, (first, second, service_rate, x) in zip(panels.flat, CASES, strict=True):
    rates, services = [first, second], [lq.Exponential(rate=service_rate)] * 2
    region = lq.AchievableRegion(rates, services)
    plot.achievable_region(region, x, ax=ax)
    queues = [lq.RelativePriority(rates, services, [p, 1 - p]) for p in np.linspace(0, 1, 11)]
    tails = [[wait.sf(x).value for wait in run.waiting_time] for run in lq.simulate_many(queues, customers, rng=1)]
    ax.plot(*np.log(tails).T, "x", color="#d55e00", label="simulated")
    ax.set_title(f"Regime {region.regime}: λ = ({first}, {second}), μ = {service_rate}")
    ax.legend(fontsize="small")
figure.savefig(folder / "priority-regions.png")
print(f"Saved {folder / 'priority-regions.png'}")
