from ._core.channels import electrodes as electrodes
from ._core.messages import some_of as some_of
from ._core.recording import ArraySignal as ArraySignal, Dataset as Dataset, Recording as Recording
from ._download.public_sets import download as download
from ._formats.signal_files import read_signal_file as read_signal_file
from ._inspect.describe import describe as describe
from ._memory.in_memory import as_recording as as_recording
from ._open import (
    IN_MEMORY as IN_MEMORY,
    SIMULATED as SIMULATED,
    DataSource as DataSource,
    is_in_memory as is_in_memory,
    open_dataset as open_dataset,
)
from ._prepare.conform import conform as conform, read_checked as read_checked
from ._prepare.corpus import Corpus as Corpus, CorpusEntry as CorpusEntry
from ._prepare.cutting import scored_windows as scored_windows, training_windows as training_windows
from ._prepare.event_rule import EventRule as EventRule
from ._prepare.staging import (
    conform_task as conform_task,
    require_unchanged as require_unchanged,
    stage_corpus as stage_corpus,
)
from ._prepare.task import Task as Task, make_task as make_task, only_patients as only_patients
from ._prepare.timeline import Rules as Rules
from ._prepare.window_options import WindowOptions as WindowOptions
from ._prepare.windows import (
    WindowRows as WindowRows,
    average_over as average_over,
    cover as cover,
    seconds_of as seconds_of,
    tile as tile,
)
from ._simulate.recordings import write_simulated_recordings as write_simulated_recordings
