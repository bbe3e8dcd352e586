from ._ablation import ablation_of as ablation_of
from ._comparison import set_against as set_against
from ._contender import Contender as Contender
from ._departures import training_departures as training_departures
from ._html.ablation import ablation_section as ablation_section
from ._html.document import document as document
from ._html.evaluation import render_evaluation as render_evaluation
from ._html.page import render_report as render_report, report_parts as report_parts
from ._pictures.confusion import draw_confusion as draw_confusion
from ._pictures.explanations import draw_explanation as draw_explanation
from ._pictures.timeline import draw_timeline as draw_timeline, write_events as write_events
from ._results import Results as Results
from ._static.save import save_figures as save_figures
from ._tables import (
    all_trials as all_trials,
    predictions_columns as predictions_columns,
    write_confusion as write_confusion,
    write_leaderboard as write_leaderboard,
    write_patients as write_patients,
    write_predictions as write_predictions,
    write_rows as write_rows,
    write_sources as write_sources,
)
from ._typesetting.table import table_of as table_of
