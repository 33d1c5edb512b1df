"""The optimiser of `ctc` and `cnn` networks: Muon for the hidden weights, and Adam for the rest.

Muon (Keller Jordan and others, 2024) replaces the momentum of each weight matrix by the nearest
orthogonal matrix, so that rare directions learn as fast as common ones. PyTorch's own Muon takes
no convolutions, and always works in bfloat16, which most CPUs only emulate.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor

import torch

from hwrkit.kernels.arrays import Arrays

MUON_RATE, MUON_DECAY = 0.02, 0.03
ADAM_RATE = 0.003
MOMENTUM, SQUARES_MOMENTUM = 0.9, 0.98
MAX_NORM = 2.0  # of the whole gradient
# A Newton-Schulz step is x -> a x + b x^3 + c x^5. Four bring the singular values near to 1.
_A, _B, _C = 3.4445, -4.775, 2.0315
_PAIRS_OF_STEPS = 2
# The steps need only two digits. A processor that has bfloat16 takes a third of the time in it.
_HAS_BFLOAT16 = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()


class Optimiser:
    """Muon and Adam together.

    `hidden` names the parameters that Muon takes. `state` is empty, or from `state()`.
    """

    def __init__(
        self, parameters: Mapping[str, torch.Tensor], hidden: Sequence[str], state: Arrays
    ) -> None:
        self._parameters = parameters
        self._hidden = hidden
        self._memory = {"steps": torch.zeros(1)}
        for name, tensor in parameters.items():
            for kind in ("momentum",) if name in hidden else ("momentum", "squares"):
                self._memory[f"{name}.{kind}"] = torch.zeros_like(tensor)
        for name in self._memory.keys() & state.keys():
            self._memory[name].copy_(torch.tensor(state[name]))

    def state(self) -> Arrays:
        return {name: tensor.cpu().numpy().copy() for name, tensor in self._memory.items()}

    def step(self, gradients: Sequence[torch.Tensor], rate: float, pool: Executor) -> None:
        """Take one step.

        `gradients` are in the order of the parameters. `rate` is relative to the usual one.
        """
        norm = torch.stack([gradient.norm() for gradient in gradients]).norm().item()
        if not norm < float("inf"):
            return
        self._memory["steps"] += 1

        def update(name: str, gradient: torch.Tensor) -> None:
            with torch.no_grad():
                rule = self._muon if name in self._hidden else self._adam
                rule(name, gradient * min(MAX_NORM / (norm + 1e-9), 1), rate)

        list(pool.map(update, self._parameters, gradients))

    def _muon(self, name: str, gradient: torch.Tensor, rate: float) -> None:
        momentum = self._memory[f"{name}.momentum"].lerp_(gradient, 1 - MOMENTUM)
        direction = gradient.lerp(momentum, MOMENTUM).flatten(1)
        direction = orthogonalised(direction.bfloat16() if _HAS_BFLOAT16 else direction)
        weights = self._parameters[name].mul_(1 - rate * MUON_RATE * MUON_DECAY)
        weights.add_(direction.reshape(weights.shape), alpha=-rate * MUON_RATE)

    def _adam(self, name: str, gradient: torch.Tensor, rate: float) -> None:
        steps = self._memory["steps"].item()
        momentum = self._memory[f"{name}.momentum"].lerp_(gradient, 1 - MOMENTUM)
        squares = self._memory[f"{name}.squares"].lerp_(gradient**2, 1 - SQUARES_MOMENTUM)
        spread = (squares / (1 - SQUARES_MOMENTUM**steps)).sqrt() + 1e-8
        step = rate * ADAM_RATE / (1 - MOMENTUM**steps)
        self._parameters[name].addcdiv_(momentum, spread, value=-step)


def orthogonalised(matrix: torch.Tensor) -> torch.Tensor:
    """Make the matrix with the same singular vectors, and singular values of about 1."""
    if len(matrix) > matrix.shape[1]:
        return orthogonalised(matrix.T).T
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(_PAIRS_OF_STEPS):
        # The matrix is wide, so the second step's Gram matrix is cheaper to get from the first's.
        # A longer chain would let rounding errors grow.
        gram = matrix @ matrix.T
        first = _step_factor(gram)
        matrix = _step_factor(first @ gram @ first) @ first @ matrix
    return matrix


def _step_factor(gram: torch.Tensor) -> torch.Tensor:
    """Compute what a Newton-Schulz step multiplies a matrix by, from its Gram matrix."""
    factor = torch.addmm(gram, gram, gram, beta=_B, alpha=_C)
    factor.diagonal().add_(_A)
    return factor
