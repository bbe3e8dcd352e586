import pytest

import eegsweep
from eegsweep.store._home import Home
from eegsweep.tracking._aliases import _save, move_alias
from eegsweep.tracking._client import connect


def test_rollbacks_retrace_the_promotions(tmp_path):
    client = connect(Home(tmp_path).tracking_uri(None))
    client.create_registered_model("m")
    for _ in range(5):
        client.create_model_version("m", str(tmp_path))
    for version in (1, 3, 2, 2, 4):
        move_alias(client, "m", "champion", version)
    _save(client, "m", "champion", [1, 3, 2, 4, 5])  # a promotion that was killed halfway
    client.delete_model_version("m", "3")

    assert [eegsweep.rollback("m", home=tmp_path)["version"] for _ in range(2)] == [2, 1]
    with pytest.raises(eegsweep.InputError, match="no version before 1"):
        eegsweep.rollback("m", home=tmp_path)
    client.set_registered_model_alias("m", "champion", "5")  # as in the MLflow UI
    assert eegsweep.rollback("m", home=tmp_path)["version"] == 1
    assert str(client.get_model_version_by_alias("m", "champion").version) == "1"
    with pytest.raises(eegsweep.InputError, match="no alias 'champ'"):
        eegsweep.rollback("m", alias="champ", home=tmp_path)
