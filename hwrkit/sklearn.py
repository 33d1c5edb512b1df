"""A scikit-learn classifier. Only this module needs scikit-learn."""

import math
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d

from hwrkit.api.model import Model
from hwrkit.errors import HwrkitError
from hwrkit.io.data_dir import in_memory
from hwrkit.kernels.arrays import Array
from hwrkit.system.characters.model import CharacterModel
from hwrkit.text.normal_forms import composed
from hwrkit.training.presets import choose_system
from hwrkit.training.trainer import train_in_memory

__all__ = ["HandwritingClassifier"]

# A row of fewer values than this is too short to be taken for any image but one a pixel high.
_MIN_PIXELS = 16


class HandwritingClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Classifies handwritten characters, as a scikit-learn estimator.

    X is a list of images or of ink, or a matrix with the pixels of an image in each row.

    Args:
        preset: A preset's name or a YAML file. By default the sort of sample chooses one.
        settings: New values for its keys, as in {"model.gaussians": 8}.
        image_shape: The height and width of a matrix's rows. By default they are square.

    Example:
        >>> labels = HandwritingClassifier().fit(images, y).predict(new_images)
    """

    def __init__(
        self,
        preset: str | None = None,
        settings: Mapping[str, object] | None = None,
        image_shape: tuple[int, int] | None = None,
    ) -> None:
        self.preset = preset
        self.settings = settings
        self.image_shape = image_shape

    def fit(self, X: Any, y: Any) -> Self:
        samples = self._samples(X, is_fitting=True)
        y = _targets(y)
        data = in_memory(samples, _names(y))
        system = choose_system(data, self.preset, self.settings or {})
        self.model_ = Model(train_in_memory(system, data))
        self.classes_ = np.unique(y)
        return self

    def partial_fit(self, X: Any, y: Any, classes: Any = None) -> Self:
        """Learn on without the earlier data. `classes` is optional, since new ones may come."""
        if hasattr(self, "model_"):
            samples = self._samples(X)
            y = _targets(y)
            everyone = np.union1d(self.classes_, y)
            self.model_ = self.model_.updated(samples, _names(y.astype(everyone.dtype)))
            self.classes_ = everyone
        else:
            self.fit(X, y)
        if classes is not None:
            self.classes_ = np.union1d(self.classes_, classes)
        return self

    def predict_proba(self, X: Any) -> Array:
        """Give the chance of each class.

        Rows add up to 1, as scikit-learn expects, so they leave no room for garbage.
        """
        check_is_fitted(self)
        trained = CharacterModel.expected(self.model_.trained, "a classifier")
        known = np.exp(trained.log_posteriors(self._samples(X)))
        column_of = {composed(name): column for column, name in enumerate(_names(self.classes_))}
        probabilities = np.zeros((len(known), len(self.classes_)))
        probabilities[:, [column_of[composed(label)] for label in trained.labels]] = known
        return probabilities

    def predict(self, X: Any) -> Array:
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.positive_only = True
        tags.classifier_tags.poor_score = True  # on tables of numbers that are no images
        return tags

    def _samples(self, X: Any, is_fitting: bool = False) -> Any:
        if is_fitting:
            for name in ("n_features_in_", "feature_names_in_"):
                self.__dict__.pop(name, None)
        if _holds_samples(X):
            return X
        rows = check_array(X, dtype="numeric", estimator=self)
        columns = getattr(X, "columns", ())
        if is_fitting:
            self.n_features_in_ = rows.shape[1]
            if len(columns) and all(isinstance(name, str) for name in columns):
                self.feature_names_in_ = np.asarray(columns, object)
        elif len(columns) and [*getattr(self, "feature_names_in_", columns)] != [*columns]:
            raise HwrkitError("The feature names should match those that were passed during fit.")
        # Square images of any size serve, but nothing tells how to read another width.
        expected = getattr(self, "n_features_in_", rows.shape[1])
        if rows.shape[1] != expected and min(rows.shape[1], expected) < _MIN_PIXELS:
            raise HwrkitError(
                f"X has {rows.shape[1]} features, but {type(self).__name__} is expecting "
                f"{expected} features as input."
            )
        if rows.min() < -0.5 * max(float(rows.max()), 1) or (
            rows.shape[1] < _MIN_PIXELS and rows.min() < 0
        ):
            raise HwrkitError("Negative values in data are no grey values. Scale X to 0..255.")
        return rows.reshape(-1, *self._shape_of(rows.shape[1]))

    def _shape_of(self, pixels: int) -> tuple[int, int]:
        side = math.isqrt(pixels)
        shape = self.image_shape or (
            (1, pixels) if side**2 != pixels < _MIN_PIXELS else (side, side)
        )
        if math.prod(shape) != pixels:
            raise HwrkitError(
                f"a row of {pixels} values is not an image of {shape}. Set image_shape."
            )
        return shape


def _holds_samples(X: Any) -> bool:
    """Tell whether its items are images, ink or paths, and not rows of pixels."""
    if isinstance(X, np.ndarray) and (X.ndim > 2 or (X.ndim == 1 and X.dtype.kind in "OU")):
        return True
    if hasattr(X, "iloc") and X.ndim == 1 and X.dtype.kind == "O":  # a column of a data frame
        return True
    if not isinstance(X, list | tuple) or not X:
        return False
    first = X[0]
    is_row = isinstance(first, list | tuple | np.ndarray) and all(map(np.isscalar, first))
    return not (is_row or isinstance(first, int | float))


def _targets(y: Any) -> Array:
    if y is None:
        raise HwrkitError("The classifier requires y to be passed, but the target y is None.")
    y = column_or_1d(y, warn=True)
    check_classification_targets(y)
    return y


def _names(classes: Any) -> list[str]:
    return [str(value) for value in np.asarray(classes).tolist()]
