"""Prints how often the 95% intervals hold the exact value, over 400 seeds of 200,000 customers."""

import lifoq as lq
import numpy as np

EXPONENTIAL = lq.Exponential(mean=1)
MODELS = {
    "M/M/1, resume": lq.PreemptiveLIFO(0.7, EXPONENTIAL, "resume"),
    "M/M/1, restart": lq.PreemptiveLIFO(0.2, EXPONENTIAL, "restart"),
    "Gamma service, resample": lq.PreemptiveLIFO(0.6, lq.Gamma(2, 0.5), "resample"),
    "Uniform service, restart": lq.PreemptiveLIFO(0.49, lq.Uniform(0, 2), "restart"),
    "Gamma service, batches of 1 or 3, resume": lq.PreemptiveLIFO(
        0.25, lq.Gamma(2, 0.5), "resume", batch={1: 0.5, 3: 0.5}
    ),
}


def main():
    print("| Model | Load | Measure | Mean | Tail of 5% | 99th percentile |\n" + "| --- " * 6 + "|")
    for name, model in MODELS.items():
        runs = [model.simulate(200_000, rng=seed, measures=["sojourn_time", "workload"]) for seed in range(400)]
        for measure in ("sojourn_time", "workload"):
            exact, shares = getattr(model, measure), []
            for method, at in [("mean", []), ("sf", [exact.isf(0.05)]), ("ppf", [0.99])]:
                value = getattr(exact, method)(*at)
                shares.append(np.mean([value in getattr(getattr(run, measure), method)(*at) for run in runs]))
            print(f"| {name} | {model.load:.2f} | `{measure}` | {' | '.join(f'{share:.1%}' for share in shares)} |")


if __name__ == "__main__":
    main()
