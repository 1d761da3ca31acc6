"""The titles under which a shop's carried columns stand in a plan."""

from ijsp._model.instance_data import CarriedColumns

#: All that a plan writes or reads, in a CSV file or in any sheet of a workbook.
_OURS = (
    "job step machine earliest_start latest_start earliest_end latest_end position step_label "
    "start end duration job_done_95 ijsp_format turn weight due_min due_max done_95 "
    "late_probability tardiness_min tardiness_max target_start target_end"
)


def _key(title: str) -> str:
    """A spreadsheet's tables and many databases do not tell titles apart by their case."""
    return title.casefold().replace(" ", "_")


def retitled(
    of_jobs: CarriedColumns, of_tasks: CarriedColumns
) -> tuple[CarriedColumns, CarriedColumns]:
    """A title that is taken gets the name of its table in front, as in "jobs.Start"."""
    taken = set(_OURS.split())

    def free(title: str, table: str) -> str:
        while _key(title) in taken:
            title = f"{table}.{title}"
        taken.add(_key(title))
        return title

    return (
        tuple((free(title, "jobs"), texts) for title, texts in of_jobs),
        tuple((free(title, "tasks"), texts) for title, texts in of_tasks),
    )
