"""The job of a scheme, whose rows are its buildings."""

from geodata.errors import InputError
from geodata.findings import verbatim
from pipelines.models.scheme import SchemeEffects
from pipelines.portfolio.job import Job
from pipelines.runs.task import Task
from pipelines.scheme.effects import effects_of


def scheme_effects(job: Job, task: Task) -> SchemeEffects:
    """For a finished job. Raises `InputError` if none of its buildings could be assessed."""
    rows = [one.source_row for one in job.results() if one.values["status"] == "ok"]
    if not rows:
        causes = (next(job.results(chinese=chinese)).values["error"] for chinese in (False, True))
        raise InputError.of("no_sites.none_assessed", "sites", cause=verbatim(*causes))
    return effects_of({row: job.request(row) or {} for row in rows}, task.catalog(), task.directions)
