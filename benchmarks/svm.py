"""The 2D-GMM-HMM against scikit-learn's RBF SVM on casia50, from image to label."""

import pickle

from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from hwrkit.feats.gradients import Gradients
from hwrkit.io.samples import Sample
from hwrkit.system.model_file import load_model

from harness import Row, Workspace, race


def hmm2d_vs_svm(workspace: Workspace) -> Row:
    """The peer gets our compiled 8x8x8 gradient features, and a PCA to speed it up."""
    model = load_model(workspace.trained("casia50", "hmm2d"))
    front_end = Gradients(
        size=56, window_height=64, window_width=64, cell=8, keep_aspect=0, pca=None
    )
    if not (kept := workspace.folder / "svm.pickle").exists():
        rows = front_end.extract(workspace.samples("casia50", "train")).rows
        svm = make_pipeline(PCA(160, random_state=0), SVC(C=10, cache_size=1000))
        kept.write_bytes(pickle.dumps(svm.fit(rows, workspace.labels("casia50", "train"))))
    svm, samples = pickle.loads(kept.read_bytes()), workspace.samples("casia50", "test")

    def peer(images: list[Sample]) -> list[str]:
        return svm.predict(front_end.extract(images).rows).tolist()

    some = samples[::14]
    row = race(lambda: model.predict(some), lambda: peer(some), len(some), 5)
    return row.with_errors(
        workspace.labels("casia50", "test"), model.predict(samples), peer(samples)
    )
