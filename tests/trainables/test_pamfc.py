import numpy as np
import pytest
import torch
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler
from torch import nn

from eegsweep._errors import InputError
from eegsweep.search_spaces._conditions import settings
from eegsweep.search_spaces._load import load_space
from eegsweep.trainables._graph.explanation import Sample
from eegsweep.trainables._graph.step import SignalSpec, Training
from eegsweep.trainables._nn.layers import Attention
from eegsweep.trainables._nn.training import seeded
from eegsweep.trainables.pamfc import Pamfc
from eegsweep.trainables.pamfc._amfc import CorrelationBlock, SeparableBlock
from eegsweep.trainables.pamfc._informer import ProbSparseAttention
from eegsweep.trainables.pamfc._inputs import Pieces, PrincipalComponents
from eegsweep.trainables.pamfc._scaling import PreEmphasis
from tests.trainables.test_contract import fit

ONE = SignalSpec(173.61, ("EEG",), 150)
MANY = SignalSpec(256.0, ("C3", "C4"), 128)


@pytest.fixture(autouse=True)
def _seed():
    with seeded(0, "cpu"):
        yield


def loud_and_quiet(spec, seed):
    labels = np.arange(32) % 2
    noise = np.random.default_rng(seed).normal(0, 20, (32, len(spec.channels), spec.n_samples))
    return (noise * (1 + 4 * labels[:, None, None])).round().astype(np.float32), labels


def network(**params):
    return Pamfc(**params).nodes(ONE)[-1].step.build([(64,)], 2)


def test_probsparse_is_full_attention_when_every_query_is_kept():
    sparse, tokens = ProbSparseAttention(8, 2, length=12, factor=4), torch.randn(3, 12, 8)
    torch.testing.assert_close(sparse(tokens), Attention.forward(sparse, tokens))


def test_the_least_uniform_queries_attend_and_the_others_get_the_mean_value():
    sparse, tokens = ProbSparseAttention(8, 1, length=64, factor=5).eval(), torch.randn(1, 64, 8)
    key, value = sparse.key_value(tokens[0]).chunk(2, dim=1)
    scores = sparse.query(tokens[0]) @ key[sparse.sample].T
    assert scores.shape == (64, 25)
    active = (scores.amax(dim=1) - scores.sum(dim=1) / 64).argsort()[-25:]
    expected = tokens[0] + sparse.output(value.mean(dim=0))
    expected[active] = Attention.forward(sparse, tokens)[0, active]
    torch.testing.assert_close(sparse(tokens)[0], expected)


def test_keys_are_sampled_afresh_in_training_only():
    sparse, tokens = ProbSparseAttention(8, 2, length=64, factor=1), torch.randn(3, 64, 8)
    assert not torch.equal(sparse(tokens), sparse(tokens))
    sparse.eval()
    assert torch.equal(sparse(tokens), sparse(tokens))


def test_a_separable_block_matches_torch_convolutions():
    block, maps = SeparableBlock(4), torch.randn(5, 4, 20)
    depthwise = nn.functional.conv1d(maps, block.depthwise, padding=1, groups=4)
    normed = block.norm(nn.functional.conv1d(depthwise, block.pointwise))
    found = block(maps.transpose(0, 1)).transpose(0, 1)
    torch.testing.assert_close(found, nn.functional.leaky_relu(normed, 0.1))


def test_a_correlation_block_matches_the_papers_square_kernels():
    def convolve(maps, middle_row):
        kernel = torch.randn(*middle_row.shape[:2], 3, 3)
        kernel[:, :, 1] = middle_row
        return nn.functional.conv2d(maps[:, :, None], kernel, padding=1)[:, :, 0]

    block, maps = CorrelationBlock(28, 16), torch.randn(5, 28, 20)
    body = nn.functional.leaky_relu(block.first_norm(convolve(maps, block.first)), 0.1)
    body = block.second_norm(convolve(body, block.second))
    expected = nn.functional.leaky_relu(body + nn.functional.conv1d(maps, block.shortcut), 0.1)
    torch.testing.assert_close(block(maps.transpose(0, 1)).transpose(0, 1), expected)


def test_dynamic_fusion_sets_weighted_vectors_side_by_side():
    built, vectors = network(), [torch.randn(3, 1, 32), torch.randn(3, 1, 32)]
    weights = built.fusion.gate(torch.cat(vectors, dim=2)).softmax(dim=2)
    expected = torch.cat([vectors[0] * weights[..., :1], vectors[1] * weights[..., 1:]], dim=2)
    torch.testing.assert_close(built.fuse(vectors), expected[:, 0])


@pytest.mark.parametrize("training", [True, False])
def test_runs_on_another_device(training):
    built = network().to("meta").train(training)
    assert built(torch.empty(4, 64, device="meta")).shape == (4, 2)


def test_pre_emphasis_flattens_the_spectrum_and_keeps_the_order_of_sizes():
    def tilt(pieces):
        power = torch.fft.rfft(pieces).abs().square().mean(dim=0)
        return power[1:4].mean() / power[-8:].mean()

    walks, layer = torch.randn(8000, 64).cumsum(dim=1), PreEmphasis(64)
    layer.fit(walks)
    assert tilt(walks) > 50
    assert tilt(layer(walks)) < 5
    assert (layer(2 * walks).std(dim=1) > 1.2 * layer(walks).std(dim=1)).all()


@pytest.mark.parametrize(
    ("samples", "starts"), [(4, [0]), (6, [0, 1, 2]), (14, range(0, 11, 2)), (32, range(0, 29, 4))]
)
def test_pieces_cover_each_window(samples, starts):
    pieces = Pieces(np.arange(2 * samples).reshape(2, 1, samples), 4)
    expected = np.array([first + at + np.arange(4) for first in (0, samples) for at in starts])
    assert pieces.shape == expected.shape
    np.testing.assert_array_equal(pieces[:], expected)
    rows = np.array([len(pieces) - 1, 0])
    np.testing.assert_array_equal(pieces[rows], expected[rows])


def test_components_match_scikit_learn_on_unseen_windows():
    rng = np.random.default_rng(0)
    seen, unseen = np.split(rng.normal(size=(60, 6)) @ rng.normal(size=(6, 6)), [50])
    step = PrincipalComponents(8)
    step.fit([seen[:, :2], seen[:, 2:]], Training(np.zeros(50, int), np.arange(50), 2, seed=0))
    scaler = StandardScaler().fit(np.arcsinh(seen))
    pca = PCA().fit(scaler.transform(np.arcsinh(seen)))
    expected = np.pad(pca.transform(scaler.transform(np.arcsinh(unseen))), [(0, 0), (0, 2)])
    np.testing.assert_allclose(step.transform(unseen)[:, 0], expected, atol=1e-5)


@pytest.mark.parametrize("spec", [ONE, MANY], ids=["one", "many"])
def test_the_papers_inputs_learn_and_are_explained(spec):
    method = Pamfc(pre_emphasis=False, epochs=25, batch_size=16, epoch_windows=32)
    pipeline = fit(method, spec, *loud_and_quiet(spec, 0))
    windows, labels = loud_and_quiet(spec, 1)
    assert (pipeline.predict_proba(windows).argmax(axis=1) == labels).mean() > 0.85
    (picture,) = pipeline.explain(windows, Sample(labels, ["quiet", "loud"], spec.channels, 1.0))
    assert picture.ticks == ["AMFC", "Informer"]
    assert picture.series["quiet"] != picture.series["loud"]
    assert sum(picture.series["loud"]) == pytest.approx(1)


def test_a_branch_that_is_off_is_not_built_and_its_parameters_are_not_read():
    assert [type(b).__name__ for b in network(branches=["informer"]).branches] == ["InformerBranch"]
    assert Pamfc(branches=["amfc"], heads=4).nodes(ONE) == Pamfc(branches=["amfc"]).nodes(ONE)


def test_a_piece_longer_than_the_window_is_named():
    with pytest.raises(InputError, match=r"length = 256 needs .* have 150"):
        Pamfc(length=256).nodes(ONE)


def test_the_papers_budget_brings_its_learning_rate():
    setting = load_space("pamfc", ["params.budget=paper"]).first_setting()
    assert "learning_rate" not in setting
    options = Pamfc(budget=setting["budget"]).training_options()
    assert (options.learning_rate, options.anneal, options.patience) == (1e-4, False, 50)


def test_the_ablation_has_the_papers_four_models():
    params = load_space("pamfc_ablation").params
    cells = settings(params, lambda name: params[name].extremes())
    assert [(list(cell["branches"]), cell.get("fusion")) for cell in cells] == [
        (["amfc", "informer"], "dynamic"),
        (["amfc", "informer"], "concat"),
        (["informer"], None),
        (["amfc"], None),
    ]
