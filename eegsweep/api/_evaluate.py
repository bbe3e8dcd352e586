"""Score a model on labelled data that it has not seen."""

import tempfile

from eegsweep._progress import Reporter
from eegsweep._results.brief import brief
from eegsweep._results.evaluations import Evaluation
from eegsweep.api._evaluating.scoring import score
from eegsweep.api._evaluating.selection import open_labelled, select
from eegsweep.api._evaluating.subject import Subject
from eegsweep.api._opening import open_model
from eegsweep.api._report import writing
from eegsweep.data import DataSource
from eegsweep.report import render_evaluation
from eegsweep.store import PathLike
from eegsweep.tracking import (
    log_evaluation,
    mlflow_session,
)
from eegsweep.trainables import Model, event_rule


@mlflow_session()
@brief
def evaluate(
    model: Model | PathLike,
    data: DataSource,
    *,
    sfreq: float | None = None,
    false_alarms: float | None = None,
    out: PathLike | None = None,
    traces: bool = True,
    home: PathLike | None = None,
    tracking_uri: str | None = None,
    quiet: bool = False,
) -> Evaluation:
    """Score a model on labelled data, with no training. What it was trained on is left out.

    A registered model gets an MLflow run with the report, linked from its version.

    Args:
        model: A `Model`, or what `load_model` takes.
        data: What `run` takes. A list of paths gives several sources.
        sfreq: The rate in Hz, for files that do not state it.
        false_alarms: The false alarms a day to allow a detection model. By default, its own rule.
        out: A file to write the HTML report to.
        traces: Draw the worst mistakes as EEG, unless the model's sweep had `traces: false`.
        home: Where state lives. By default `EEGSWEEP_HOME`, or else `./eegsweep-home`.
        tracking_uri: By default `MLFLOW_TRACKING_URI`, or else SQLite in the home.
        quiet: Print no progress.

    Returns:
        The scores over all the data, for each source and for each patient.

    Raises:
        InputError: The model cannot be loaded; a source has no labels, another task, other classes
            or too few of its channels; or the model was trained on all of the data.

    Examples:
        >>> import eegsweep
        >>> found = eegsweep.evaluate("models:/seizure@champion", "simulated", quiet=True)
        >>> len(found["seen"]), list(found["sources"])
        (300, ['simulated'])
    """
    client = version = None
    if isinstance(model, Model):
        subject = Subject.of("the model", model)
    else:
        opened = open_model(model, home, tracking_uri)
        subject, client, version = Subject.opened(opened), opened.client, opened.version
    event_rule(subject.model, false_alarms)  # refused before any work
    if out:
        with writing(out) as path:
            tempfile.TemporaryFile(dir=path.parent).close()
    selection = select(subject, open_labelled(data, sfreq))
    evaluated = score(subject, selection, false_alarms, Reporter(quiet))
    if out or client:
        page = render_evaluation(evaluated, traces and subject.space.traces)
        if client and version:
            log_evaluation(client, version, evaluated, page)
        if out:
            with writing(out) as path:
                path.write_bytes(page)
            evaluated.result["report"] = str(path)
    return evaluated.result
