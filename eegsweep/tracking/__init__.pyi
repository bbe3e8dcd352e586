from ._access import experiment_name as experiment_name, require_writable as require_writable
from ._aliases import former_versions as former_versions, step_back as step_back
from ._calibrations import register_calibrated as register_calibrated
from ._card import calibrated_card as calibrated_card, completed as completed
from ._client import (
    open_registry as open_registry,
    registry_uri as registry_uri,
    require_reachable as require_reachable,
    with_registry as with_registry,
)
from ._evaluations import log_evaluation as log_evaluation
from ._model_files import (
    copy_in_home as copy_in_home,
    download as download,
    has_files as has_files,
    sweep_of as sweep_of,
)
from ._moved_home import is_copy as is_copy
from ._packaging.folder import (
    card_in as card_in,
    require_whole as require_whole,
    write_folder as write_folder,
)
from ._packaging.save import stored_model_in as stored_model_in
from ._registry import (
    Candidate as Candidate,
    alias_holder as alias_holder,
    check_names as check_names,
    find_version as find_version,
    parse_model_uri as parse_model_uri,
    register as register,
    require_editable as require_editable,
    require_model as require_model,
    require_no_worse as require_no_worse,
)
from ._runs import find_experiment as find_experiment, find_run as find_run
from ._schema import sqlite_path as sqlite_path
from ._session import mlflow_session as mlflow_session
from ._ui import require_free_port as require_free_port, serve_ui as serve_ui
from ._views import save_views as save_views, view_path as view_path
from ._writer import RunWriter as RunWriter
