"""Each kind of network as an ONNX graph, from a batch of feature matrices to its scores."""

from typing import Any, NamedTuple

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from hwrkit.errors import HwrkitError
from hwrkit.kernels.arrays import Array
from hwrkit.models.family import Family
from hwrkit.models.nnet.cnn_scorer import CharacterNetwork
from hwrkit.models.nnet.ctc_scorer import CtcNetwork
from hwrkit.models.nnet.runtime.gate import Gate
from hwrkit.models.nnet.runtime.layers import NORM_EPSILON
from hwrkit.models.nnet.runtime.network import ConvNetwork
from hwrkit.models.nnet.state_scorer import StateNetworkScorer

INPUT = "features"
OPSET, IR_VERSION = 17, 8  # which runtimes have read since 2022

Sizes = list[int | str]


class Exported(NamedTuple):
    """An ONNX model. `meaning` tells a reader of the file what the output is."""

    model: onnx.ModelProto
    meaning: str


def export(scorer: Family) -> Exported:
    """Turn a network into an ONNX model. Refuses a model that is no network."""
    if isinstance(scorer, CtcNetwork):
        return _for_lines(scorer)
    if isinstance(scorer, CharacterNetwork):
        return _for_characters(scorer)
    if isinstance(scorer, StateNetworkScorer) and scorer.network:
        return _for_states(scorer)
    raise HwrkitError("the model is not a trained network. Give a ctc, a cnn or an hmm2d_dnn.")


class _Graph:
    def __init__(self) -> None:
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []

    def add(self, operator: str, *inputs: str | Array | list[int], **attributes: Any) -> str:
        """Add a node, and return the name of its result. An input is such a name, or a constant."""
        names = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        result = f"{operator.lower()}{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, names, [result], **attributes))
        return result

    def finished(self, rows: Sizes, name: str, scores: Sizes) -> onnx.ModelProto:
        """Finish the graph. The last result gets that `name`. The sizes are those of one sample."""
        self._nodes[-1].output[0] = name
        first, last = (
            helper.make_tensor_value_info(each, TensorProto.FLOAT, ["batch", *sizes])
            for each, sizes in ((INPUT, rows), (name, scores))
        )
        return helper.make_model(
            helper.make_graph(self._nodes, "hwrkit", [first], [last], self._constants),
            opset_imports=[helper.make_opsetid("", OPSET)],
            ir_version=IR_VERSION,
        )

    def _constant(self, values: Array | list[int]) -> str:
        array = np.array(values, np.int64 if isinstance(values, list) else np.float32)
        self._constants.append(numpy_helper.from_array(array, f"constant{len(self._constants)}"))
        return str(self._constants[-1].name)


def _for_lines(scorer: CtcNetwork) -> Exported:
    graph = _Graph()
    layout = scorer.layout
    rows = graph.add("Shape", INPUT, start=1, end=2)
    missing = graph.add("Mod", graph.add("Neg", rows), [scorer.stride])
    padded = graph.add("Pad", INPUT, graph.add("Concat", [0, 0, 0, 0], missing, [0], axis=0))
    logits = _logits(graph, scorer.network, _planes(graph, padded, layout.height, layout.channels))
    graph.add("LogSoftmax", logits, axis=2)
    return Exported(
        graph.finished(["rows", layout.dim], "log_posteriors", ["frames", scorer.classes + 1]),
        f"Natural logs, for a frame every {scorer.stride} rows. Column 0 is CTC's blank, and "
        "column i + 1 is label i.",
    )


def _for_characters(scorer: CharacterNetwork) -> Exported:
    graph = _Graph()
    layout = scorer.layout
    logits = _logits(graph, scorer.network, _planes(graph, INPUT, layout.rows, layout.dim))
    graph.add("Squeeze", logits, [1])
    return Exported(
        graph.finished([layout.rows * scorer.columns, layout.dim], "scores", [scorer.classes]),
        "A logit for each label.",
    )


def _for_states(scorer: StateNetworkScorer) -> Exported:
    assert scorer.network
    graph = _Graph()
    layout = scorer.layout
    arrays = scorer.network.arrays
    values = _planes(graph, INPUT, layout.rows, layout.dim)
    for number, layer in enumerate(scorer.options.layers):
        weights = arrays[f"weights{number}"].reshape(layer.side, layer.side, -1, layer.units).T
        spread = {"pads": [layer.spacing] * 4, "dilations": [max(layer.spacing, 1)] * 2}
        values = graph.add("Conv", values, weights, arrays[f"bias{number}"], **spread)
        values = graph.add("Relu", values)
        if layer.pool > 1:
            square = [layer.pool] * 2
            values = graph.add("MaxPool", values, kernel_shape=square, strides=square, ceil_mode=1)
    output = scorer.parameters.mixtures.coefficients
    _linear(graph, values, output[:, : layer.units], output[:, -1])
    topology = scorer.parameters.topology
    return Exported(
        graph.finished(["windows", layout.dim], "state_scores", ["pooled_windows", len(output)]),
        f"For each pooled window, column by column: {topology.pdfs} scores for each label in turn, "
        f"one for each pdf of its {topology.rows}x{topology.columns} states, row by row.",
    )


def _planes(graph: _Graph, features: str, rows: int, channels: int) -> str:
    """Reshape matrices that go column by column to (batch, channels, rows, columns)."""
    grids = graph.add("Reshape", features, [0, -1, rows, channels])
    return graph.add("Transpose", grids, perm=[0, 3, 2, 1])


def _logits(graph: _Graph, network: ConvNetwork, values: str) -> str:
    for number, shape in enumerate(network.shapes):
        window = {"strides": shape.stride, "pads": shape.padding * 2}
        sums = graph.add(
            "Conv", values, *network.folded(number), dilations=[1, shape.dilation], **window
        )
        units = graph.add("Relu", sums)
        values = graph.add("Add", values, units) if shape.is_residual else units
        if shape.has_gate:
            values = _gated(graph, values, network.gates()[number])
    output = network.arrays["output"]
    return _linear(graph, values, output[:, :-1], output[:, -1])


def _gated(graph: _Graph, planes: str, gate: Gate) -> str:
    def affine(values: str, matrix: Array) -> str:
        return graph.add("Conv", values, matrix[:, :-1, None, None], matrix[:, -1])

    units = len(gate.excite) // 2
    means = graph.add("GlobalAveragePool", planes)
    ones = np.ones((units, 1, 1), np.float32)
    means = graph.add("LayerNormalization", means, ones, axis=1, epsilon=NORM_EPSILON)
    hidden = graph.add("Relu", affine(means, gate.squeeze))
    gain = graph.add("Add", graph.add("Tanh", affine(hidden, gate.excite[:units])), ones)
    return graph.add("Add", graph.add("Mul", planes, gain), affine(hidden, gate.excite[units:]))


def _linear(graph: _Graph, planes: str, weights: Array, bias: Array) -> str:
    """Add a linear layer from (batch, units, rows, columns) to (batch, places, outputs), column by
    column.
    """
    grids = graph.add("Transpose", planes, perm=[0, 3, 2, 1])
    units = graph.add("Reshape", grids, [0, -1, weights.shape[1]])
    return graph.add("Add", graph.add("MatMul", units, weights.T), bias)
