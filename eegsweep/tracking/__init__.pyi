from ._aliases import move_alias_back as move_alias_back
from ._client import open_registry as open_registry, require_reachable as require_reachable
from ._evaluations import log_evaluation as log_evaluation
from ._packaging.save import stored_model_in as stored_model_in
from ._registry import (
    Candidate as Candidate,
    alias_holder as alias_holder,
    check_names as check_names,
    fetch as fetch,
    find_version as find_version,
    parse_model_uri as parse_model_uri,
    register as register,
    require_model as require_model,
)
from ._runs import EXPERIMENT as EXPERIMENT
from ._ui import require_free_port as require_free_port, serve_ui as serve_ui
from ._writer import RunWriter as RunWriter
