"""The report of an evaluation."""

from eegsweep.evaluation import Evaluated
from eegsweep.report._markup import tag


def render_evaluation(evaluated: Evaluated, traces: bool) -> bytes:
    return str(tag("pre", str(evaluated.result))).encode()
