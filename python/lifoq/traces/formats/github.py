"""The runs of GitHub Actions and their jobs, as its API and its command gh list them."""

from lifoq.traces.formats.format import Exclusion, LogFormat, matches, matching
from lifoq.traces.values.cells import Bools, Cells


def _unfinished(status: Cells, conclusion: Cells) -> Bools:
    if status.test(bool).any():
        return matches(status, "queued|in_progress|waiting|requested|pending|action_required")
    concluded = conclusion.test(bool)
    return ~concluded & concluded.any()


RUNS = LogFormat(
    "github",
    "a list of GitHub's workflow runs",
    job="a completed run, whose last update is taken as its end",
    marks="createdat|created_at|status updatedat|updated_at startedat|run_started_at|conclusion",
    arrival="createdat|created_at",
    start="startedat|run_started_at",
    end="completedat|finishedat|updatedat|updated_at",
    exclusions=(Exclusion("Runs that were not completed", "status conclusion", _unfinished),),
    advice="list them with gh run list --json createdAt,startedAt,updatedAt,status",
)

JOBS = LogFormat(
    "github",
    "a list of GitHub's jobs",
    job="a completed job",
    marks="conclusion startedat|started_at completedat|completed_at",
    arrival="created_at",
    start="startedat|started_at",
    end="completedat|completed_at",
    exclusions=(
        Exclusion("Jobs that were not completed", "status conclusion", _unfinished),
        matching("Jobs that did not run", "conclusion", "skipped"),
    ),
)
