"""The tags that mark a sweep's ties and its paper's setting."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from eegsweep.report import Results

if TYPE_CHECKING:
    from mlflow import MlflowClient

TIE, REFERENCE = "eegsweep.tie", "eegsweep.reference"
_MOST_TIES = 100  # each takes a call


def mark_trials(
    client: "MlflowClient", results: Results, run_ids: Mapping[str, str], marked: set[str]
) -> None:
    """Tags the runs of a sweep's ties and of its paper's setting.

    `marked` are the trials that have the tag of a tie already. It is kept up to date.
    """
    summary = results.summary
    ties = {str(number) for number in summary["ties"][:_MOST_TIES]} & run_ids.keys()
    for key in sorted((ties ^ marked) & run_ids.keys()):
        if key in ties:
            client.set_tag(run_ids[key], TIE, "true")
        else:  # the sweep was extended
            client.delete_tag(run_ids[key], TIE)
        marked ^= {key}
    if (reference := summary["reference"]) and (run_id := run_ids.get(str(reference["trial"]))):
        client.set_tag(run_id, REFERENCE, "paper" if reference["is_papers"] else "first")
    if summary["conclusions"]:
        client.set_tag(run_ids["sweep"], "eegsweep.conclusions", " ".join(summary["conclusions"]))
