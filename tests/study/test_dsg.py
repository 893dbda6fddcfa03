import io
import itertools
import lzma
import tarfile
import time
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from sklearn.decomposition import PCA

from gramless.io.formats import line_blocks, read_cifar, read_delimited, read_npz
from gramless.losses import Softmax, one_versus_all
from gramless.machine import thread_count
from gramless.solvers import DSG, UDSG, Auto
from gramless.solvers.base import Run
from gramless.study.data.deformed import DeformedImages
from gramless.study.data.fetch import fetch_all
from gramless.study.data.prepare import prepare
from gramless.study.data.sources import why_unobtainable
from gramless.study.data.split import load_split, principal_components
from gramless.study.dsg import budget, descend, inputs
from gramless.study.dsg.budget import Budget, race
from gramless.study.dsg.monitor import decisions
from reference import blobs, gram, logistic_problem, solve


def test_the_stream_starts_with_the_images_and_then_bends_them(rng):
    images = gaussian_filter(rng.random((5, 1, 28, 28)), (0, 0, 2, 2))
    images[..., :5, :] = images[..., -5:, :] = images[..., :5] = images[..., -5:] = 0
    stream, again = (DeformedImages(images, 10**7, lambda X: X, np.random.default_rng(1)) for _ in range(2))
    assert stream[np.arange(5)] == pytest.approx(images.reshape(5, -1), abs=1e-7)
    bent = stream[np.array([7, 12, 9_999_997])]
    assert np.array_equal(bent[::-1], again[np.array([9_999_997, 12, 7])])
    assert len(np.unique(bent, axis=0)) == 3
    assert all(0.6 < np.corrcoef(row, images[2].ravel())[0, 1] < 0.999 for row in bent)


def test_principal_components_match_scikit_learn(rng):
    X = rng.normal(size=(300, 6)) * np.arange(1, 7) + 50
    assert np.abs(principal_components(X, 3, "float64")(X)) == pytest.approx(np.abs(PCA(3).fit_transform(X)))


def test_cifar_batches_are_read_in_the_order_of_their_names(rng):
    records, stream = rng.integers(0, 10, (3, 2, 3073), dtype=np.uint8), io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, batch in zip(["test_batch.bin", "data_batch_2.bin", "data_batch_1.bin"], records, strict=True):
            member = tarfile.TarInfo(f"cifar-10-batches-bin/{name}")
            member.size = batch.nbytes
            archive.addfile(member, io.BytesIO(batch.tobytes()))
    X, y = map(np.concatenate, zip(*read_cifar(io.BytesIO(stream.getvalue())), strict=True))
    assert np.array_equal(np.column_stack([y, X]), np.concatenate(records[::-1]))


def test_an_archive_of_features_gives_its_training_rows_first():
    stream = io.BytesIO()
    np.savez(stream, X_test=[[3.0]], y_test=[1], X_train=[[1.0], [2.0]], y_train=[0, 1])
    assert [X.tolist() for X, _ in read_npz(io.BytesIO(stream.getvalue()))] == [[[1], [2]], [[3]]]


def test_text_in_blocks_keeps_one_header_and_its_row_numbers():
    def read(text):
        blocks = line_blocks(io.BytesIO(text), size=8)
        return [read_delimited(block, label="last", header=True, before=before) for before, block in blocks]

    text = b"a,b\n" + b"".join(b"%d,1\n" % i for i in range(20))
    assert np.concatenate([X for X, _ in read(text)]).ravel().tolist() == list(range(20))
    with pytest.raises(ValueError, match="row 22 holds 'x'"):
        read(text + b"x,1\n")


def test_both_networks_learn_and_only_joint_moves_the_trunk(rng):
    pytest.importorskip("torch")
    from gramless.study.dsg import networks
    from gramless.study.outside.fixed import Fixed
    from gramless.study.outside.joint import Joint

    codes = np.arange(300) % 3
    X = (rng.normal(size=(300, 16, 16)) + 2 * (np.arange(16) // 6 == codes[:, None])[:, None]).reshape(300, -1)
    trunk = networks.pretrained_trunk(X, codes, 3, [1, 16, 16], steps=2, seed=0)
    features = networks.outputs(trunk, X)
    for solver, rows in ((Fixed(), features), (Joint(trunk=trunk), X)):
        problem = replace(logistic_problem(rows, codes), targets=one_versus_all(codes, 3), loss=Softmax())
        model = solve(solver, problem, max_iter=300)[0].model
        assert np.mean(model.decision(rows).argmax(axis=1) == codes) > 0.9
    assert np.array_equal(networks.outputs(trunk, X), features)
    assert not np.allclose(networks.outputs(model.network[0], X), features)


def test_an_archives_members_stand_in_for_it(rng, workdir):
    records = rng.integers(0, 10, (2, 3, 3073), dtype=np.uint8)
    members = [{"path": f"{name}.bin", "sha256": None} for name in ("data_batch_1", "test_batch")]
    files = [{"path": "all.tar.gz", "sha256": None, "members": members}]
    entry = {"shape": [6, 3072], "format": {"kind": "cifar"}, "files": files}
    (workdir / "data_batch_1.bin").write_bytes(records[0].tobytes())
    assert "all.tar.gz is not on disk" in why_unobtainable(entry, workdir, publishers=False)

    (workdir / "test_batch.bin.xz").write_bytes(lzma.compress(records[1].tobytes()))
    assert why_unobtainable(entry, workdir, publishers=False) is None
    fetch_all("images", files, workdir, publishers=False)
    prepare("images", entry)
    assert np.array_equal(np.load("data/prepared/images/X.npy"), np.concatenate(records)[:, 1:])


def spec_for(solver, **settings):
    shared = {"update": "damped", "decay": 20} | settings
    return {"data": {"name": "blobs"}, "method": solver, "solver": solver, "seed": 0, "shared": shared} | {
        "parameters": {"batch": 10, "block": 4}
    }


def test_time_spent_waiting_is_not_taken_from_a_budget_of_seconds(monkeypatch):
    ticks, problem = itertools.count(), logistic_problem(*blobs(20))
    monkeypatch.setattr(time, "process_time", lambda: next(ticks) * thread_count() / 1000)
    monkeypatch.setattr(time, "perf_counter", lambda: pytest.fail("The wall clock was read."))
    monkeypatch.setattr(budget, "start_run", lambda spec: Run(np.random.default_rng(0), clock=float))
    budgets = [Budget.of(spec_for("dsg", seconds=seconds, steps=3), problem) for seconds in (0.05, 0.1)]
    short, long = (race({}, DSG(block=4), problem, each, [each.amount])[0] for each in budgets)
    assert long.iterations[0] == pytest.approx(2 * short.iterations[0], abs=1)
    assert short.iterations[0] > 5


@pytest.mark.parametrize("speed", [1e-3, 1e3])
@pytest.mark.parametrize(("kind", "steps"), [(DSG, 100), (UDSG, 139)])
def test_a_budget_of_work_gives_the_same_steps_by_any_clock(kind, steps, speed, monkeypatch):
    """UDSG has half the blocks, so it takes about the root of two times as many steps."""
    ticks, problem, spec = itertools.count(), logistic_problem(*blobs(40)), spec_for(kind.name, steps=100)
    monkeypatch.setattr(time, "process_time", lambda: next(ticks) / speed)
    allowed = Budget.of(spec, problem)
    last = race(spec, kind(batch=10, block=4), problem, allowed, [allowed.amount])[1][allowed.amount].entry
    assert last["iteration"] == steps
    assert 0.98 * allowed.amount < last["work"] <= allowed.amount


def test_the_optimum_of_several_classes_is_that_of_the_softmax():
    X, signs = blobs(90)
    problem = replace(logistic_problem(X, signs), targets=one_versus_all(np.arange(90) % 3, 3), loss=Softmax())
    spec = {"data": {"name": "blobs"}, "method": "optimum", "seed": 0, "shared": {}}
    f = descend._to_the_end(spec, Auto(), problem).models[0].decision(X)
    alpha = -problem.derivatives(f, problem.targets)[0] / problem.ridge
    assert gram(X, X, 0.5) @ alpha == pytest.approx(f, abs=1e-4)


def test_one_pass_scores_the_models_of_a_run_as_each_would_alone():
    X, signs = blobs(60)
    models = []
    run = Run(np.random.default_rng(0), max_iter=9, observer=lambda entry: models.append(run.snapshot()))
    UDSG(block=8).solve(logistic_problem(X, signs), run)
    assert len({len(model.coef) for model in models}) > 3
    for together, model in zip(decisions(models, X), models, strict=True):
        assert together == pytest.approx(model.decision(X), abs=1e-6)


def test_principal_components_are_kept_for_the_same_rows_and_seed_alone(rng, workdir, monkeypatch):
    monkeypatch.setattr(inputs, "_WORTH_KEEPING", 0)
    folder = workdir / "data/prepared/toy"
    folder.mkdir(parents=True)
    np.save(folder / "y.npy", np.arange(50) % 2)
    unset = dict.fromkeys(["boundary", "one_split", "regression", "target", "balanced", "positive", "scaling"])
    data = unset | {"name": "toy", "train": 40, "test": 10, "components": 2, "precision": "float64"}
    for _ in range(2):
        np.save(folder / "X.npy", rng.normal(size=(50, 6)))
        for seed in (0, 1, 0):
            assert np.array_equal(inputs._shared_split(data, seed).X, load_split(data, seed).X)
    assert len(list(workdir.glob("data/projections/**/output.pkl"))) == 4


@pytest.mark.parametrize(("boundary", "trunks"), [(40, 2), (None, 3)])
def test_seeds_share_a_trunk_only_if_they_share_their_training_rows(boundary, trunks, rng, workdir):
    pytest.importorskip("torch")
    from gramless.study.dsg import networks
    from gramless.study.outside.joint import Joint

    folder = workdir / "data/prepared/toy"
    folder.mkdir(parents=True)
    np.save(folder / "X.npy", rng.normal(size=(50, 256)))
    np.save(folder / "y.npy", np.arange(50) % 2)
    unset = dict.fromkeys(["one_split", "regression", "target", "balanced", "positive", "scaling"])
    data = unset | {"name": "toy", "train": 40, "test": 10, "boundary": boundary}
    data |= {"image": [1, 16, 16], "precision": "float32"}
    for seed, steps in ((0, 1), (1, 1), (0, 2), (0, 1)):
        spec, joint = {"data": data, "seed": seed, "shared": {"pretraining_steps": steps}}, Joint()
        images = inputs.load_inputs(spec, joint)
        assert np.array_equal(inputs.load_inputs(spec, DSG()).X, networks.outputs(joint.trunk, images.X))
    assert len(list(workdir.glob("data/trunks/**/output.pkl"))) == trunks
