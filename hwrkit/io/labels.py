"""Labels that look alike. Some are the same label, and others probably a spreadsheet's doing."""

import logging
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from hwrkit.text.normal_forms import composed

log = logging.getLogger(__name__)

_MISSING = ("nan", "n/a", "#n/a", "<na>", "null", "#value!", "#ref!", "#name?")


def one_form_each(labels: Iterable[str], known: Iterable[str] = ()) -> dict[str, str]:
    """Choose for each label the one form that stands for all its forms: a `known` one, or the
    first.
    """
    labels = list(labels)
    forms = {composed(label): label for label in reversed([*known, *labels])}
    return {label: forms[composed(label)] for label in labels}


def warn_of_odd_labels(labels: Iterable[str]) -> None:
    alike = defaultdict(list)
    for label in sorted(set(labels)):
        if label.lower() in _MISSING:
            log.warning("the label %s looks like a missing value, and is a class of its own", label)
        alike[re.sub(r"(?<=\d)\.0+$", "", "".join(map(_narrow, label)))].append(label)
    for group in alike.values():
        if len(group) > 1:
            log.warning(
                "the labels %s differ only in width or in a trailing .0, and are separate classes",
                " and ".join(group),
            )


def _narrow(character: str) -> str:
    has_other_width = unicodedata.decomposition(character).startswith(("<wide>", "<narrow>"))
    return unicodedata.normalize("NFKC", character) if has_other_width else character
