"""The ``lifoq`` command: its flags, its streams and its exit codes."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from lifoq._core import __version__
from lifoq.report.report import build
from lifoq.report.settings import Settings
from lifoq.report.wording import printable
from lifoq.traces.values.units import UNITS

__all__ = ["main"]

_EXAMPLES = """examples:
  lifoq report
  lifoq report jobs.csv --duration elapsed --arrival submitted --unit ms
  lifoq report jobs.csv --servers 4 --capacity 50 --plot report.png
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
    options = {name: value for name, value in vars(arguments).items() if name not in ("command", "file")}
    return build(arguments.file, Settings.checked(options, as_flags=True))._printed(styled=True) + "\n"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}; see {self.prog} --help")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="lifoq", description="The queue in which the newest arrival preempts.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"lifoq {__version__}")
    report = parser.add_subparsers(dest="command", title="commands").add_parser(
        "report",
        help="say whether a server copes, under which rule, with what room and headroom",
        description="Say whether a server copes, which of resume, resample, restart and FIFO is best,\n"
        "and what room and headroom it has. With no FILE and no --service, use an example.",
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
    add("--arrival-rate", type=float, metavar="RATE", help="arrivals a second; a log is played faster or slower")
    add("--preemption", metavar="RULE", help="just one of resume, resample and restart")
    add("--capacity", type=float, metavar="N", help="also give the share of jobs lost with room for N")
    add("--servers", type=float, metavar="N", help="report on one of N servers that share the jobs at random")
    add("--checkpoint-cost", type=float, metavar="C", help="add the rule that saves progress, at this cost in seconds")
    add("--checkpoint-interval", type=float, metavar="T", help="seconds of work between saves (default: the best)")
    add = report.add_argument_group("the report").add_argument
    add("--phases", type=float, metavar="N", help="phases of the fitted arrivals; 1 for no fit (default: chosen)")
    add("--overflow", type=float, metavar="P", help="chance of overflow per busy period (default: 1e-6)")
    add("--customers", type=float, metavar="N", help="customers to simulate, or 0 (default: 1e7)")
    add("--seed", type=int, metavar="N", help="seed of the random numbers (default: 0)")
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--plot", metavar="FILE", help="also save a picture, as .png, .svg or .pdf")
    return parser
