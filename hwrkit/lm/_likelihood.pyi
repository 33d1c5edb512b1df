from hwrkit.kernels.arrays import Array
from hwrkit.lm.automaton import Automaton

def log_likelihood(automaton: Automaton, tokens: Array, floor: float) -> float: ...
