"""What is no matrix is refused with the way on."""

import numpy as np
import pytest
import qutip
from scipy import io, sparse

import minloss as ml

K = np.array([[0, 1.5], [0.5, 0]])
FUNCTIONS = [ml.synthesize, ml.synthesize_bloch, ml.pair_threshold]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_the_contents_of_a_file_are_listed(function, tmp_path):
    io.savemat(tmp_path / "model.mat", {"N": 2, "K": K})
    np.savez(tmp_path / "model.npz", N=2, K=K)
    with np.load(tmp_path / "model.npz") as archive:
        for data in (io.loadmat(tmp_path / "model.mat"), archive):
            with pytest.raises(TypeError, match=r"variables \[N, K\].*data\['K'\]"):
                function(data)


@pytest.mark.parametrize(
    ("module", "call"),
    [
        ("pythtb", "model.hamiltonian"),
        ("kwant.builder", "hamiltonian_submatrix"),
        ("quspin.operators.hamiltonian_core", "Nb=1"),
        ("openfermion.ops.operators.fermion_operator", "one_body_tensor"),
    ],
)
def test_a_model_of_another_package_is_told_its_call(module, call):
    class Mine(type("Model", (), {"__module__": module})):
        pass

    for function in (*FUNCTIONS, ml.targets.one_particle):
        with pytest.raises(TypeError, match=call):
            function(Mine())


@pytest.mark.parametrize(
    "target",
    [
        lambda t: t * K,
        qutip.QobjEvo([qutip.Qobj(K), lambda t: t]),
        [qutip.Qobj(K), [qutip.Qobj(K), "t"]],
        [qutip.Qobj(K), lambda t: t],
        [K, [K, np.cos]],
        np.array([K, K]),
        [K.tolist()] * 3,
        [sparse.csr_array(K)] * 3,
        [qutip.Qobj(K)] * 3,
        type("TimeQArray", (), {"discontinuity_ts": None, "shape": (2, 2)})(),
    ],
    ids=lambda target: type(target).__name__,
)
def test_a_target_that_depends_on_time_is_sent_to_the_schedule(target):
    with pytest.raises((TypeError, ValueError), match="synthesize_schedule"):
        ml.synthesize(target)
