"""The report, as Python users meet it."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lifoq.report.report import Report


def make_report(log: Any = None, **options: Any) -> "Report":
    """Say whether a server copes with a log, under which rule, with how much room, and with how much growth.

    This is ``lifoq report``. With neither a log nor a ``service``, it reports on a built-in example.

    Parameters
    ----------
    log : path, open file, DataFrame or Trace, optional
        The jobs.
    **options
        The command's flags, such as ``arrival_rate=0.3``, ``capacity=26`` or ``servers=4``, and the arguments of
        `read_trace`. ``service`` may be a law as well as its text.

    Returns
    -------
    Report
        It prints as the command does, and shows as a table in a notebook. ``to_dict()`` gives the command's JSON, and
        ``plot()`` its picture.

    Examples
    --------
    >>> report = make_report(service="exponential(mean=1)", arrival_rate=0.75, customers=0)
    >>> report.to_dict()["verdict"]["best_rule"], report.to_dict()["rules"]["restart"]["stable"]
    ('fifo', False)
    """
    # Imported on use, to keep the import of the package quick.
    from lifoq.report.report import build
    from lifoq.report.settings import Settings

    return build(log, Settings.checked(options, as_flags=False))
