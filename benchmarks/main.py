"""Run the chosen rows of the benchmark. See docs/benchmarks.md."""

import argparse
from importlib import import_module

from harness import Workspace

# Each row is the function of its name in its module.
MODULES = {
    "fcm": "fcm_vs_numpy fcm_memory",
    "hmm2d": "gmm_vs_sgemm gmm_float_vs_sgemm gmm_vs_kaldi gmm_float_vs_kaldi pruned_vs_full",
    "ntuple": "snt_vs_zinnia snt_preset_vs_zinnia snt_latency_vs_zinnia compressed_vs_plain",
    "dhmm": "baum_welch_vs_hmmlearn late_vs_early_update",
    "svm": "hmm2d_vs_svm hmm2d_latency_vs_svm",
    "cnn": "best_vs_onnx best_latency_vs_onnx",
    "chinese": "chinese_vs_zinnia classes_3755_vs_50 chinese_tenfold",
    "lines": "line_vs_kraken beam_vs_flashlight",
    "rapid_ocr": "line_vs_rapidocr page_vs_rapidocr",
    "network": "network_vs_onnx network_16_bits_vs_onnx network_vs_peak",
    "training": "training_vs_kraken training_vs_peak",
    "pages": "page_vs_kraken layout_vs_kraken",
    "ink": "ink_line_vs_torch",
    "search": "search_vs_rapidfuzz",
    "scale": "start_up recognize_start_up tenfold_samples two_threads",
}
ROWS = {row: module for module, rows in MODULES.items() for row in rows.split()}
OLDER_NAMES = {"best_vs_cnn": "best_vs_onnx"}


def main() -> None:
    parser = argparse.ArgumentParser("benchmarks/run.sh", description=__doc__)
    parser.add_argument("names", metavar="NAME", nargs="*", help=f"of: {', '.join(ROWS)}")
    Workspace.add_option(parser)
    args = parser.parse_args()
    if unknown := set(args.names) - ROWS.keys() - OLDER_NAMES.keys():
        parser.exit(2, f"run.sh: unknown row {min(unknown)}. Use one of: {', '.join(ROWS)}.\n")
    workspace = Workspace.on_one_thread(args.work)
    for name in args.names or ROWS:
        row = OLDER_NAMES.get(name, name)
        ours, peer, ratio = getattr(import_module(ROWS[row]), row)(workspace)
        print(name, ours, peer, f"{ratio:.2f}", sep="\t", flush=True)


if __name__ == "__main__":
    main()
