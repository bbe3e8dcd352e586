"""The report of a sweep."""

from eegsweep.report._html.ablation import ablation_section
from eegsweep.report._html.document import document
from eegsweep.report._html.headline import header, verdict, winner_section
from eegsweep.report._html.methods import methods_section
from eegsweep.report._html.sections import sections
from eegsweep.report._html.winner import winner_sections
from eegsweep.report._markup import Html
from eegsweep.report._results import Results


def render_report(results: Results) -> bytes:
    return document(results.sweep.name, report_parts(results))


def report_parts(results: Results) -> list[Html]:
    parts = [header(results), verdict(results), ablation_section(results), winner_section(results)]
    parts += winner_sections(results) if results.chosen else []
    return [*parts, *sections(results), methods_section(results)]
