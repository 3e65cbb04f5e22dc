"""The base classes of laws and results, and the protocol of underscored members that the package uses of them.

A public method checks its argument, broadcasts, and deals with the points outside the support. It then calls the
underscored method of the same name, which takes a flat array: points from the lower end of the support up to but not
including the upper end, or probabilities strictly between 0 and 1. A star marks what a subclass must define. The rest
have defaults, by an identity or by quadrature, which a subclass replaces if it has a formula.

`Distribution`, any law on the numbers from 0 up:

``support()`` *, ``_sf(x)`` *, ``_logsf(x)``, ``_cdf(x)``, ``_logcdf(x)``, ``_error(x)``
    As the public methods.
``_moment(order)`` *, ``_var()``
    Likewise.
``_quantile(below, above)`` *, ``_draw(count, rng)`` *, ``_expect(function, low, high)`` *
    `Law` and `Count` define these.
``_series(order)``
    E exp(σX) as a power series in σ.
``_rounding``, ``_infinite_mass``, ``_finite_mass``
    The relative error of ``_sf``, P(X = ∞), and its complement.

`Law`, the law of a time, which a model can take as its service:

``_pdf(x)`` *, ``_logpdf(x)``, ``_lst(s)``
    As the public methods.
``_decomposition`` *, ``_exactly_integrable``
    Its atoms and tabulated densities, for any expectation; and whether these are good to rounding.
``_smoothness`` *
    Its regularity, lattice and periods, for the inversion of a transform that is built on it.
``_tail``, ``_has_moment(order, tilt)``
    How its density decays, and from that whether E[X^order exp(tilt X)] is finite.
``_log_raw_moment(order)``
    The logarithm of a moment, past overflow.
``_scale``
    A typical time, at which searches start. It exists even if the mean does not.
``_steps``
    A coarse staircase for ``sf``, by which a simulation judges whether it has seen enough of the tail.
``_transform``, ``_sampler``, ``_as_core_service(decomposed=)``
    The core's objects: its Laplace-Stieltjes transform, its random variates, and what a kernel takes.

A new law derives from one of four classes, which fill in most of this:

`Atomic`
    needs ``_decomposition``.
`MixtureBase`
    needs ``_components()``: weights and laws.
`Continuous`
    needs ``support()``, ``_tail``, ``_key_quantiles``, and ``_log_reduced(t)``: the log density plus ``_decay``
    times t, up to a constant. It may define ``_masses(lows, highs)`` for panels beside a pole.
`Parametric`
    needs ``_logpdf``, ``_logsf``, ``_quantile``, ``_moment``, ``_tail``, and ``_native``: the name and parameters of
    its sampler in the core.
"""
