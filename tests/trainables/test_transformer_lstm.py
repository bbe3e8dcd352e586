from typing import get_args

import numpy as np
import pytest
import torch

from eegsweep._errors import InputError
from eegsweep.features._multi_domain import MULTI_DOMAIN_NAMES
from eegsweep.trainables._graph.step import SignalSpec, Training
from eegsweep.trainables.transformer_lstm import Backbone, TransformerLstm, _selection
from eegsweep.trainables.transformer_lstm._embedding import sinusoidal_positions
from tests.trainables.test_contract import SPEC, fit, rhythms

SMALL = {"width": 15, "heads": 2, "layers": 1, "lstm_layers": 1, "learning_rate": 0.02}


def steps(**params):
    return {node.name: node.step for node in TransformerLstm(**params).nodes(SPEC)}


def test_the_default_network_is_the_papers():
    network = steps()["network"].build([(30, 1)], 5)
    sizes = [
        (layer.self_attn.embed_dim, layer.self_attn.num_heads, layer.linear1.out_features)
        for layer in network.encoder
    ]
    assert sizes == [(128, 8, 512)] * 2
    assert (network.lstm.num_layers, network.lstm.hidden_size) == (2, 128)


def test_positions_follow_the_papers_formula():
    expected = [np.sin(3), np.cos(3), np.sin(3 / 100), np.cos(3 / 100)]
    np.testing.assert_allclose(sinusoidal_positions(5, 4)[3], expected, atol=1e-6)


@pytest.mark.parametrize(
    ("base", "change", "changed"),
    [
        ({}, {"top_k": 10}, ["selection"]),
        ({}, {"wavelet": "db2"}, ["features"]),
        ({}, {"heads": 4}, ["network"]),
        ({"backbone": "lstm"}, {"heads": 5, "layers": 1, "feed_forward": 1}, []),
        ({"backbone": "cnn"}, {"lstm_layers": 1, "lstm_width": 8}, []),
        ({"input": "raw"}, {"top_k": 5, "feature_noise": 1}, []),
    ],
    ids=str,
)
def test_a_step_holds_only_what_it_reads(base, change, changed):
    before = steps(**base)
    assert [name for name, s in steps(**base | change).items() if s != before[name]] == changed


@pytest.mark.parametrize(
    "variant",
    [*({"backbone": name} for name in get_args(Backbone)), {"input": "raw"}, {"top_k": None}],
    ids=str,
)
def test_each_variant_learns_and_runs_on_another_device(variant):
    method = TransformerLstm(**SMALL | variant, epochs=8, patience=None, feature_noise=0.5)
    pipeline = fit(method, SPEC, *rhythms(SPEC, 0, each=48))
    windows, labels = rhythms(SPEC, 1)
    assert (pipeline.predict_proba(windows).argmax(axis=1) == labels).mean() > 0.9
    last = pipeline.nodes[-1]
    shape = pipeline._run(windows)[last.inputs[0]].shape
    network = last.step.build([shape[1:]], 3).to("meta")
    assert network(torch.empty(shape, device="meta")).shape == (48, 3)


def test_the_order_of_channels_does_not_matter():
    windows, labels = rhythms(SPEC, 0)
    pipeline = fit(TransformerLstm(**SMALL, epochs=1), SPEC, windows, labels)
    np.testing.assert_allclose(
        pipeline.predict_proba(windows[:, ::-1]), pipeline.predict_proba(windows), atol=1e-5
    )


def test_the_ranking_finds_a_feature_that_no_correlation_would():
    tokens = np.random.default_rng(0).normal(size=(120, 33, 3))
    labels = (np.abs(tokens[:, 7, 2]) > 0.7).astype(int)
    ranking = steps()["ranking"]
    ranking.fit([tokens], Training(labels, np.arange(120), 2, seed=0))
    kept = steps(top_k=1)["selection"].transform(ranking.transform(tokens))
    np.testing.assert_array_equal(kept, tokens[:, [7]])
    (picture,) = ranking.explain([tokens], None)
    assert picture.ticks[0] == f"1. {MULTI_DOMAIN_NAMES[7]}"
    assert picture.series["MIC"][0] > 0.95 > 0.5 > picture.series["MIC"][1]


def test_the_ranking_reads_a_bounded_sample_that_keeps_the_rare_class(monkeypatch):
    seen = []
    monkeypatch.setattr(_selection, "mic", lambda x, y: seen.append(np.bincount(y).tolist()) or 0)
    labels = (np.arange(5000) < 40).astype(int)
    steps()["ranking"].fit([np.zeros((5000, 33, 1))], Training(labels, np.arange(5000), 2, seed=0))
    assert seen == [[960, 40]] * 33


def test_a_mistyped_wavelet_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'haar'"):
        steps(wavelet="har")


def test_more_raw_tokens_than_samples_are_refused():
    with pytest.raises(InputError, match="raw_tokens = 30 needs"):
        TransformerLstm(input="raw").nodes(SignalSpec(128.0, ("EEG",), 20))
