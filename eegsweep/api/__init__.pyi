from ._ablate import ablate as ablate
from ._calibrate import calibrate as calibrate
from ._compare import compare as compare
from ._datasets import describe_data as describe_data, download as download, simulate as simulate
from ._demo import demo as demo
from ._doctor import doctor as doctor
from ._evaluate import evaluate as evaluate
from ._inspect import list_sweeps as list_sweeps, show as show
from ._leakage import leakage as leakage
from ._node import node as node
from ._predict import load_model as load_model, predict as predict
from ._promote import promote as promote, rollback as rollback
from ._report import (
    export as export,
    out_of_fold as out_of_fold,
    trials as trials,
    write_report as write_report,
)
from ._reproduce import reproduce as reproduce
from ._run import resume as resume, run as run
from ._save import save as save
from ._serve import serve as serve
from ._spaces import list_spaces as list_spaces, show_space as show_space
from ._stop import stop as stop
from ._table import table as table
from ._ui import ui as ui
