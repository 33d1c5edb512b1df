"""Run the chosen rows of the benchmark. See docs/benchmarks.md."""

import argparse
from importlib import import_module

from harness import Workspace

# Each row is the function of its name in the given module.
ROWS = {
    "fcm_vs_numpy": "fcm",
    "fcm_memory": "fcm",
    "gmm_vs_sgemm": "hmm2d",
    "gmm_vs_kaldi": "hmm2d",
    "pruned_vs_full": "hmm2d",
    "snt_vs_zinnia": "ntuple",
    "compressed_vs_plain": "ntuple",
    "baum_welch_vs_hmmlearn": "dhmm",
    "late_vs_early_update": "dhmm",
    "hmm2d_vs_svm": "svm",
    "best_vs_cnn": "cnn",
    "line_vs_kraken": "lines",
    "beam_vs_flashlight": "lines",
    "network_vs_onnx": "network",
    "network_vs_peak": "network",
    "training_vs_kraken": "ketos",
    "page_vs_kraken": "pages",
    "ink_line_vs_torch": "ink",
    "start_up": "scale",
    "tenfold_samples": "scale",
    "classes_3755_vs_50": "scale",
    "two_threads": "scale",
}


def main() -> None:
    parser = argparse.ArgumentParser("benchmarks/run.sh", description=__doc__)
    parser.add_argument("names", metavar="NAME", nargs="*", help=f"of: {', '.join(ROWS)}")
    Workspace.add_option(parser)
    args = parser.parse_args()
    if unknown := set(args.names) - ROWS.keys():
        parser.exit(2, f"run.sh: unknown row {min(unknown)}. Use one of: {', '.join(ROWS)}.\n")
    workspace = Workspace.on_one_thread(args.work)
    for name in args.names or ROWS:
        ours, peer, ratio = getattr(import_module(ROWS[name]), name)(workspace)
        print(name, ours, peer, f"{ratio:.2f}", sep="\t", flush=True)


if __name__ == "__main__":
    main()
