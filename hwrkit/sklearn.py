"""A scikit-learn classifier. Only this module needs scikit-learn."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from hwrkit.api import Model
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import in_memory
from hwrkit.kernels.arrays import Array
from hwrkit.system.model_file import for_characters
from hwrkit.training.presets import choose_system, train_in_memory

__all__ = ["HandwritingClassifier"]


class HandwritingClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """X is a list of images or of ink, or a matrix with the pixels of an image in each row.

    preset       a preset's name or a YAML file; by default chosen by the kind of sample
    settings     overrides its keys, as in {"model.gaussians": 8}
    image_shape  of the rows of a matrix; by default square
    """

    def __init__(
        self,
        preset: str | None = None,
        settings: Mapping[str, object] | None = None,
        image_shape: tuple[int, int] | None = None,
    ) -> None:
        self.preset, self.settings, self.image_shape = preset, settings, image_shape

    def fit(self, X: Any, y: Any) -> Self:
        data = in_memory(self._samples(X), _names(y))
        self.model_ = Model(
            train_in_memory(choose_system(data, self.preset, self.settings or {}), data)
        )
        self.classes_ = np.unique(y)
        return self

    def partial_fit(self, X: Any, y: Any, classes: Any = None) -> Self:
        """Learn on without the earlier data. `classes` is optional, since new ones may come."""
        if hasattr(self, "model_"):
            self.classes_ = np.union1d(self.classes_, y)
            self.model_ = self.model_.updated(
                self._samples(X), _names(np.asarray(y, self.classes_.dtype))
            )
        else:
            self.fit(X, y)
        if classes is not None:
            self.classes_ = np.union1d(self.classes_, classes)
        return self

    def predict_proba(self, X: Any) -> Array:
        """Rows add up to 1, as scikit-learn expects, so they leave no room for garbage."""
        check_is_fitted(self)
        trained = for_characters(self.model_.trained, "a classifier")
        known = np.exp(trained.log_posteriors(self._samples(X)))
        names, probabilities = _names(self.classes_), np.zeros((len(known), len(self.classes_)))
        probabilities[:, [names.index(label) for label in self.model_.labels]] = known
        return probabilities

    def predict(self, X: Any) -> Array:
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def _samples(self, X: Any) -> Any:
        if isinstance(X, list | tuple) and not (
            X and np.iterable(X[0]) and all(map(np.isscalar, X[0]))
        ):
            return X
        if (rows := np.asarray(X)).ndim != 2:
            return rows
        shape = self.image_shape or (math.isqrt(rows.shape[1]),) * 2
        if math.prod(shape) != rows.shape[1]:
            raise HwrkitError(
                f"a row of {rows.shape[1]} values is not an image of {shape}. Set image_shape."
            )
        return rows.reshape(-1, *shape)


def _names(classes: Any) -> list[str]:
    return [str(value) for value in np.asarray(classes).tolist()]
