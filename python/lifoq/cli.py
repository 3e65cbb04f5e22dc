"""The ``lifoq`` command: its flags, its streams and its exit codes."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from lifoq import _checks
from lifoq._core import __version__
from lifoq.report import picture, scenarios
from lifoq.report.findings import Settings, find
from lifoq.report.output import as_json, as_text, printable, working_on
from lifoq.traces.options import ROLES, Options
from lifoq.traces.values.units import UNITS

__all__ = ["main"]

_FILE_ONLY = (*ROLES, "format", "where", "skip_bad", "per_unit", "arrival_unit", "date_format", "decimal")
_EXAMPLES = """examples:
  lifoq report
  lifoq report jobs.csv --duration elapsed --arrival submitted --unit ms
  lifoq report --service 'gamma(shape=2, scale=0.5)' --arrival-rate 0.3"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the ``lifoq`` command.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments after the command's name; by default, those of the process.

    Returns
    -------
    int
        The exit code: 0, or 2 for bad input, 130 after Ctrl-C and 141 if the reader of the output has gone.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        parser = _parser()
        arguments = parser.parse_args(argv)
        print(_report(arguments) if arguments.command else parser.format_help(), end="", flush=True)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python flushes once more on leaving, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, ImportError) as error:
        return _fail(str(error))
    return 0


def _fail(message: str) -> int:
    print(f"lifoq: error: {printable(message)}", file=sys.stderr)
    return 2


def _report(arguments: argparse.Namespace) -> str:
    settings = Settings(
        rules=scenarios.rules(arguments.preemption),
        overflow=_checks.probability("--overflow", arguments.overflow, ends=False),
        customers=_checks.whole("--customers", arguments.customers, 0, 10**15),
        seed=_checks.whole("--seed", arguments.seed, 0, 2**53),
    )
    if arguments.plot is not None:
        picture.check(arguments.plot)
    scenario = _scenario(arguments)
    findings = find(scenario, settings, working_on)
    if arguments.plot is not None:
        with working_on("Drawing"):
            picture.save(scenario, findings, arguments.plot)
    return as_json(findings) if arguments.json else as_text(findings)


def _scenario(arguments: argparse.Namespace) -> scenarios.Scenario:
    rate = None if arguments.arrival_rate is None else _checks.positive("--arrival-rate", arguments.arrival_rate)
    given = {name: getattr(arguments, name) for name in _FILE_ONLY if getattr(arguments, name) is not None}
    options = Options(**given, unit=arguments.unit, as_flags=True)
    if arguments.file is None:
        if given:
            flag = options.spell(next(iter(given)))
            raise ValueError(f"{flag} describes a file; give its path, or - for standard input")
        return scenarios.from_law(arguments.service, rate, arguments.unit)
    if arguments.service is not None:
        raise ValueError("the file and --service both give the service times; leave one of them out")
    with working_on("Reading"):
        return scenarios.from_file(arguments.file, rate, options)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="lifoq", description="The queue in which the newest arrival preempts.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"lifoq {__version__}")
    report = parser.add_subparsers(dest="command", title="commands").add_parser(
        "report",
        help="compare the three rules of preemption, for a log or a service law",
        description="Compare resume, resample and restart: stability, wasted work, sojourn times\n"
        "and the buffer. With no FILE and no --service, report on a built-in example.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    units = "|".join(UNITS)
    add = report.add_argument_group("a log").add_argument
    add("file", nargs="?", metavar="FILE", help="a table of jobs, or a common tool's log; - is standard input")
    add("--format", metavar="TOOL", help="the tool that wrote it, such as k6, or plain (default: from the content)")
    add("--duration", metavar="COLUMN", help="name or number of the column of service times")
    add("--arrival", metavar="COLUMN", help="name or number of the column of arrival times")
    add("--start", metavar="COLUMN", help="column of starts; with --end, a service time is their difference")
    add("--end", metavar="COLUMN", help="column of ends; without --start, an arrival is the end less the service time")
    add("--gaps", metavar="COLUMN", help="column of the times between arrivals")
    add("--where", metavar="COLUMN=VALUE", action="append", help="keep only such rows; also !=, and may be repeated")
    add("--skip-bad", action="store_true", default=None, help="skip the rows that cannot be read")
    add("--per-unit", type=float, metavar="T", help="the service times are counts, each of which takes T of --unit")
    add("--unit", metavar=units, help="unit of the service times (default: from the header, else s)")
    add("--arrival-unit", metavar="UNIT", help="unit of arrival times, starts, ends or gaps that are numbers")
    add("--date-format", metavar="FORMAT", help="form of the dates, such as %%d/%%m/%%Y")
    add("--decimal", metavar=".|,", help="decimal mark, where 1,234 could be read in two ways")
    add = report.add_argument_group("the queue").add_argument
    add("--service", metavar="LAW", help="a service law in place of a log, such as 'gamma(shape=2, scale=0.5)'")
    add("--arrival-rate", type=float, metavar="RATE", help="arrivals a second (default: from the log)")
    add("--preemption", metavar="RULE", help="just one of resume, resample and restart")
    add = report.add_argument_group("the report").add_argument
    add("--overflow", type=float, default=1e-6, metavar="P", help="chance of overflow per busy period (default: 1e-6)")
    add("--customers", type=float, default=1e7, metavar="N", help="customers to simulate, or 0 (default: 1e7)")
    add("--seed", type=int, default=0, metavar="N", help="seed of the random numbers (default: 0)")
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--plot", metavar="FILE", help="also save a picture, as .png, .svg or .pdf")
    return parser
