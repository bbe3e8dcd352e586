"""What is decided about GPUs, with the faults that real ones have injected."""

import warnings
from contextlib import nullcontext
from types import SimpleNamespace as Fake

import pytest
import torch

import eegsweep
from eegsweep.search._machine import network_check
from eegsweep.search._machine.allowance import allowed_cpus, store_bytes
from eegsweep.search._machine.checkup import examine_gpu
from eegsweep.search._machine.gpus import Gpu, examine
from eegsweep.search._problem.messages import Job
from eegsweep.search._ray import offer
from eegsweep.search._ray.resources import Request
from eegsweep.search._trial import fold_fit
from eegsweep.trainables._catalog.trainable import Trainable
from eegsweep.trainables._nn import training
from tests.support import pose, run_trial, segments, two_rhythms, worker_for

NO_KERNEL = "CUDA error: no kernel image is available for execution on the device"
MMFF = {"epochs": 1, "width": 2, "heads": 1, "gpca_landmarks": 8, "gpca_components": 2}


def fake_torch(cuda="13.0", available=True, errors=(None,)):
    def ones(*shape, device):
        if error := errors[int(device[-1])]:
            raise RuntimeError(error)
        return torch.ones(shape)

    def is_available():
        if not available:
            warnings.warn("The NVIDIA driver on your system is too old. More", stacklevel=1)
        return available

    calls = Fake(
        is_available=is_available,
        device_count=lambda: len(errors),
        get_device_name=lambda number: f"card{number}",
        get_device_properties=lambda number: Fake(total_memory=10**10),
        get_device_capability=lambda number: (7, 0),
    )
    return Fake(__version__="2", version=Fake(cuda=cuda, hip=None), cuda=calls, ones=ones)


@pytest.mark.parametrize(
    ("library", "system", "fault"),
    [
        (fake_torch(None), "Darwin", "only on CUDA"),
        (fake_torch(None), "Linux", "for CPUs only"),
        (fake_torch(available=False), "Linux", "too old). Update the driver"),
        (fake_torch(errors=[NO_KERNEL]), "Linux", "capability 7.0"),
        (fake_torch(errors=["CUBLAS_STATUS_ALLOC_FAILED"]), "Linux", None),
        (fake_torch(), "Linux", None),
    ],
)
def test_why_a_gpu_is_not_used(library, system, fault):
    [gpu] = examine(library, 1, system)
    assert fault in gpu.fault if fault else gpu.fault is None


@pytest.fixture
def listing(monkeypatch):
    def set_to(count):
        monkeypatch.setattr(offer.internals, "machine_resources", lambda: {"CPU": 2, "GPU": count})

    yield set_to
    offer._probed.cache_clear()


def test_only_the_gpus_that_work_are_offered(listing, monkeypatch):
    listing(2)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "5,3")
    gpus = examine(fake_torch(errors=[NO_KERNEL, None]), 2, "Linux")
    monkeypatch.setattr(offer, "probe_gpus", lambda listed: gpus)
    made = offer.Offer.here()
    assert (made.options["num_gpus"], made.variables) == (1, {"CUDA_VISIBLE_DEVICES": "3"})
    for name, gpus, cause in (("baseline", 1, "nothing in the space"), ("mmff", 2, "more than 1")):
        with pytest.raises(eegsweep.InputError, match=cause):
            Request(1, gpus).check([Trainable(name)])
    assert "card0 of this machine is not used" in Request(1, 0.5).check([Trainable("mmff")])[0]


@pytest.mark.skipif(torch.cuda.is_available(), reason="this torch can use a GPU")
def test_a_listed_gpu_that_this_torch_cannot_use_is_refused(listing):
    listing(1)
    with pytest.raises(eegsweep.InputError, match=r"(?s)no node has a GPU.*is not used"):
        Request(1, 1).check([Trainable("mmff")])


def test_a_cluster_that_may_grow_need_not_have_a_gpu_yet(listing):
    listing(0)
    [notice] = Request(1, 1).check([Trainable("mmff")], may_grow=True)
    assert "wait for one to join" in notice
    with pytest.raises(eegsweep.InputError, match="no node has a GPU"):
        Request(1, 1).check([Trainable("mmff")])


@pytest.mark.parametrize(
    "error",
    [
        torch.OutOfMemoryError("full"),
        RuntimeError("CUDA error: CUBLAS_STATUS_ALLOC_FAILED when calling `cublasCreate(handle)`"),
        RuntimeError("cuDNN error: CUDNN_STATUS_NOT_INITIALIZED"),
    ],
)
def test_a_smaller_batch_is_recorded_and_not_cached_as_the_setting(tmp_path, monkeypatch, error):
    space = {"trainable": "mmff", "split": {"folds": 2}}
    worker = worker_for(pose(segments(*two_rhythms()), tmp_path, space), tmp_path)
    train = training.train

    def cramped(network, inputs, told, options):
        if not told.is_frugal:
            raise error
        train(network, inputs, told, options)

    with monkeypatch.context() as patch:
        patch.setattr(training, "train", cramped)
        record = run_trial(worker, MMFF).record
        assert worker.refit(Job(0, MMFF, True)).test
    assert (record.state, record.reduced_batch) == ("complete", [0, 1])
    again = run_trial(worker, MMFF).record
    assert again.reduced_batch == []
    assert again.computed


@pytest.mark.parametrize("is_broken", [False, True])
def test_a_worker_with_a_broken_context_ends(tmp_path, monkeypatch, is_broken):
    worker = worker_for(pose(segments(*two_rhythms()), tmp_path, {"trainable": "mmff"}), tmp_path)

    def fail(*_, **__):
        raise RuntimeError("CUDA error: device-side assert triggered")

    monkeypatch.setattr(worker, "_device", "cuda")
    monkeypatch.setattr(fold_fit, "gpu_room", lambda *_: nullcontext())
    monkeypatch.setattr(training, "seeded", lambda *_: nullcontext())
    monkeypatch.setattr(training, "train", fail)
    monkeypatch.setattr(torch, "zeros", fail if is_broken else lambda *_, **__: torch.ones(1))
    for name in ("reset_peak_memory_stats", "get_device_name", "max_memory_allocated"):
        monkeypatch.setattr(torch.cuda, name, lambda device: 7)
    if is_broken:
        with pytest.raises(RuntimeError, match="device-side"):
            run_trial(worker, MMFF)
    else:
        record = run_trial(worker, MMFF).record
        assert (record.state, record.device) == ("failed", "cuda (7)")
        assert "device-side" in record.error
        assert record.memory["peak_gpu_memory_bytes"] == 7


@pytest.mark.system
def test_the_doctor_passes_a_sound_device_and_finds_one_that_miscomputes(monkeypatch):
    assert examine_gpu("here", Gpu("card", None), "cpu")["found"].endswith("agree with the CPU")
    fit = network_check.fit_method

    def miscomputing(method, windows, labels, device):
        pipeline, loss = fit(method, windows, labels, "cpu")
        return pipeline, loss * (3 if device == "cuda:0" else 1)

    monkeypatch.setattr(network_check, "fit_method", miscomputing)
    assert "on the CPU" in network_check.fault_of("cnn_lstm", "cuda:0")


def test_a_node_keeps_to_what_it_was_given(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0, 1, 2})
    assert allowed_cpus(64) == 3
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "2")
    assert allowed_cpus(64) == 2
    assert 1.5e9 < store_bytes(64e9, 2**31) < 2**31
    assert store_bytes(4e9, 2**31) is store_bytes(64e9, 2**26) is store_bytes(64e9, None) is None
