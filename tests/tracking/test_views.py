"""The saved views that an experiment keeps."""

import json
from dataclasses import replace
from types import SimpleNamespace

from eegsweep.tracking._client import connect
from eegsweep.tracking._views import save_views
from tests.report.sweeps import one_channel

PREFIX = "mlflow.sharedViewState."


def test_only_our_latest_views_stay_and_the_user_can_always_save_another(tmp_path):
    definition = one_channel(tmp_path, "s", [0, 1]).definition
    client = connect(f"sqlite:///{tmp_path}/other.db")
    experiment = client.create_experiment("e", tmp_path.as_uri())

    def save(key):
        sweep = SimpleNamespace(name=key, definition=replace(definition, id=key))
        save_views(client, experiment, sweep)
        return {tag.removeprefix(PREFIX) for tag in client.get_experiment(experiment).tags}

    def save_as_user(key):
        packed = {"name": f"Trials of {key}", "createdAt": 1, "state": "deflate;eJyrVkrLz1eyUkpK"}
        client.set_experiment_tag(experiment, PREFIX + key, json.dumps(packed))

    save("changed")
    save_as_user("changed")
    kept = [save(f"s{n}") for n in range(7)][-1]
    assert kept == {"changed", "sweeps", "s2", "s3", "s4", "s5", "s6"}
    assert "s0" in save("s0")
    save("changed")
    assert "deflate" in client.get_experiment(experiment).tags[f"{PREFIX}changed"]
    for number in range(35):
        save_as_user(f"u{number}")
    kept = save("last")
    assert (len(kept), {key for key in kept if key[0] != "u"}) == (
        39,
        {"changed", "sweeps", "s0", "last"},
    )
