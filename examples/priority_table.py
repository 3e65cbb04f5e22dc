"""The table of Hemachandra and Gupta, "Conservation Law and Achievable Region for Tail Probability".

It sets the exponential approximation of P(W > 0.5) beside a simulation, for two classes with mean service 0.1.
A second table goes on to other service laws and longer waits, where the approximation does worse.

    python examples/priority_table.py [CUSTOMERS]
"""

import itertools
import sys

import lifoq as lq

customers = int(float(sys.argv[1])) if len(sys.argv) > 1 else 100_000_000


def with_interval(estimate):
    return f"{estimate.value:.5f} ± {(estimate.high - estimate.low) / 2:.5f}"


print("| Arrival rates | p | Class | Approximate | Simulated | Error |\n" + "| --- " * 6 + "|")
for rates, p in itertools.product([(1.5, 0.5), (2, 4), (6, 3)], [0.1, 0.4, 0.8]):
    queue = lq.RelativePriority(rates, [lq.Exponential(mean=0.1)] * 2, [p, 1 - p])
    run = queue.simulate(customers, rng=1)
    for i, approximate in enumerate(queue.approximate_tail(0.5)):
        found = run.waiting_time[i].sf(0.5)
        error = approximate / found.value - 1
        print(f"| {rates[0]}, {rates[1]} | {p} | {i} | {approximate:.5f} | {with_interval(found)} | {error:+.0%} |")

TAILS = [0.1, 0.01, 0.001]
LAWS = {
    "exponential": lq.Exponential(mean=0.1),
    "constant": lq.Deterministic(0.1),
    "gamma, shape 0.25": lq.Gamma(0.25, 0.4),
    "lognormal, σ = 1": lq.Lognormal(-2.802585, 1),
}
print("\nThe approximation over the true tail, for classes 0 and 1, at arrival rates 2 and 4 with p = 0.1:\n")
print("| Service | Within a class | " + " | ".join(f"Where the tail is {tail}" for tail in TAILS) + " |")
print("| --- " * 5 + "|")
for (name, law), order in itertools.product(LAWS.items(), ["fifo", "random"]):
    queue = lq.RelativePriority([2, 4], [law] * 2, [0.1, 0.9], within_class=order)
    waits = queue.simulate(customers, rng=1).waiting_time
    ratios = [[queue.approximate_tail(waits[i].ppf(1 - tail).value)[i] / tail for i in (0, 1)] for tail in TAILS]
    print(f"| {name} | {order} | " + " | ".join(f"{first:.2g}, {second:.2g}" for first, second in ratios) + " |")
