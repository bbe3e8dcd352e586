from ._aliases import move_alias_back as move_alias_back
from ._client import open_registry as open_registry, require_reachable as require_reachable
from ._packaging import stored_model_in as stored_model_in
from ._registry import (
    Candidate as Candidate,
    check_names as check_names,
    fetch as fetch,
    parse_model_uri as parse_model_uri,
    register as register,
    require_model as require_model,
)
from ._runs import EXPERIMENT as EXPERIMENT
from ._ui import require_free_port as require_free_port, serve_ui as serve_ui
from ._writer import RunWriter as RunWriter
