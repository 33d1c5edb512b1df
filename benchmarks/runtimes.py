"""An ONNX network in every form that ONNX Runtime and OpenVINO offer for one thread of a CPU."""

import logging
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import onnxruntime
from onnxruntime import quantization

from hwrkit.kernels.arrays import Array
from hwrkit.models.nnet.runtime._layer import MULTIPLIES_QUADS

from harness import median_seconds

Network = Callable[[Array], Array]


def in_onnx_runtime(path: Path, examples: Sequence[Array]) -> dict[str, Network]:
    """In float and in three kinds of int8, whose ranges come from the `examples`."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    options.add_session_config_entry("session.set_denormal_as_zero", "1")
    sessions = {"float": onnxruntime.InferenceSession(path, options)}
    name = sessions["float"].get_inputs()[0].name
    unsigned = quantization.QuantType.QUInt8
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        small = Path(folder, "small.onnx")
        for form in quantization.QuantFormat:
            feed = SimpleNamespace(get_next=partial(next, ({name: x} for x in examples), None))
            # Without VNNI the weights get 7 bits, since the product of bytes then saturates.
            kinds = {"activation_type": unsigned, "reduce_range": not MULTIPLIES_QUADS}
            operators = ["Conv", "Relu", "Add", "MatMul", "Gemm", "MaxPool"]
            quantization.quantize_static(path, small, feed, form, operators, True, **kinds)
            sessions[f"int8 {form.name}"] = onnxruntime.InferenceSession(small, options)
        quantization.quantize_dynamic(path, small, weight_type=unsigned)
        sessions["int8 dynamic"] = onnxruntime.InferenceSession(small, options)
    logging.disable(logging.NOTSET)
    return {
        f"ONNX Runtime, {form}": lambda values, run=session.run: run(None, {name: values})[0]
        for form, session in sessions.items()
    }


def in_openvino(path: Path, examples: Sequence[Array]) -> dict[str, Network]:
    """In float and in int8, compiled for the shape of the `examples`."""
    sys.modules["openvino_telemetry"] = None  # so that it reports nothing to its makers
    import nncf
    import openvino

    nncf.disable_logging()
    core = openvino.Core()
    model = core.read_model(path)
    model.reshape(examples[0].shape)
    models = {"float": model, "int8": nncf.quantize(model, nncf.Dataset(examples))}
    settings = {"INFERENCE_NUM_THREADS": 1, "PERFORMANCE_HINT": "LATENCY"}
    requests = {
        form: core.compile_model(each, "CPU", settings).create_infer_request()
        for form, each in models.items()
    }
    return {
        f"OpenVINO, {form}": lambda values, request=request: request.infer(values, True, True)[0]
        for form, request in requests.items()
    }


def fastest(works: Mapping[str, Callable[[], object]]) -> str:
    """The name of the quickest, after the times of all on stderr."""
    seconds = median_seconds([*works.values()], 5)
    for name, time in zip(works, seconds, strict=True):
        print(f"{name}: {1000 * time:.1f} ms", file=sys.stderr)
    return [*works][np.argmin(seconds)]
