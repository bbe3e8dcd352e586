"""Nodes get the signals from each other, and keep what an earlier fetch left them."""

from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import ray
from hypothesis import given, strategies as st

from eegsweep._environment import environment
from eegsweep.search._ray import piece_tracker, signal_transfer
from eegsweep.search._ray.piece_tracker import PIECE_BYTES, PieceTracker
from eegsweep.search._ray.signal_transfer import DriverHome
from eegsweep.search._ray.startup import ray_session


@given(st.integers(1, 8), st.integers(1, 30), st.randoms(use_true_random=True))
def test_the_driver_sends_each_piece_once_in_any_order_of_events(n_nodes, n_pieces, random):
    tracker, sent = PieceTracker("driver", Path()), Counter()
    held = {f"n{number}": set() for number in range(n_nodes)}
    flying = {node: set() for node in held}
    for _ in range(100 * n_nodes * n_pieces):
        node = random.choice(list(held))
        wanted = sorted({*range(n_pieces)} - held[node] - flying[node])
        if flying[node] and random.random() < 0.5:
            held[node].add(piece := flying[node].pop())
            tracker.add(node, piece)
        elif order := tracker.assign(node, wanted):
            piece, source = order
            assert source == "driver" or piece in held[source]
            sent[piece] += source == "driver"
            flying[node].add(piece)
    assert all(len(pieces) == n_pieces for pieces in held.values())
    assert set(sent.values()) == {1}


def test_a_piece_does_not_wait_for_ever_for_a_node_that_has_died(monkeypatch):
    tracker = PieceTracker("driver", Path())
    assert [tracker.assign(node, [0]) for node in "ab"] == [(0, "driver"), None]
    monkeypatch.setattr(piece_tracker, "_CLAIM_SECONDS", 0)
    assert tracker.assign("b", [0]) == (0, "driver")


@pytest.mark.system
def test_a_fetch_goes_on_mends_its_copy_and_takes_from_a_node_what_is_sound(tmp_path, monkeypatch):
    """One Ray node stands for all. A node that is asked for a piece gives it from `a`."""
    content = np.random.default_rng(0).bytes(2 * PIECE_BYTES + 5)
    (signals := tmp_path / "driver/signals/x.float32").parent.mkdir(parents=True)
    signals.write_bytes(content)
    request, requests = DriverHome._request, []

    def fetched_by(node):
        """The source of each piece that it asks for."""
        requests.clear()
        monkeypatch.setenv("EEGSWEEP_NODE_HOME", str(tmp_path / node))
        monkeypatch.setattr(ray.runtime_context.RuntimeContext, "get_node_id", lambda _: node)
        assert (home.local_home() / "signals/x.float32").read_bytes() == content
        return sorted(requests)

    monkeypatch.setattr(signal_transfer, "_on", lambda node: {"num_cpus": 0})
    monkeypatch.setattr(
        DriverHome, "_request", lambda self, *of: requests.append(of) or request(self, *of)
    )
    with environment({"EEGSWEEP_NODE_HOME": str(tmp_path / "a")}), ray_session():
        tracker = signal_transfer._start_tracker("driver", signals)
        home = DriverHome("driver", tmp_path / "driver", signals, len(content), tracker)
        (copy := tmp_path / "a/signals/x.float32").parent.mkdir(parents=True)
        copy.with_suffix(".unfinished").write_bytes(content[: PIECE_BYTES + 99])
        assert fetched_by("a") == [(1, "driver"), (2, "driver")]
        assert fetched_by("a") == []
        assert fetched_by("b") == [(0, "a"), (1, "a"), (2, "a")]

        ray.get(tracker.forget.remote("b"))
        copy.write_bytes(content[:-5] + b"wrong")
        assert {(2, "a"), (2, "driver")} <= {*fetched_by("c")}
        ray.get(tracker.forget.remote("c"))
        assert fetched_by("a") == [(2, "driver")]

        ray.get(tracker.forget.remote("a"))
        signals.write_bytes(content[::-1])
        with pytest.raises(OSError, match="has changed during the sweep"):
            fetched_by("d")
        monkeypatch.undo()
