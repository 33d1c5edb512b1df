"""The kinds of model. A model file names its kind, and this registry gives all the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hwrkit.config.registry import imported, look_up
from hwrkit.errors import HwrkitError
from hwrkit.system.registry import SCORERS


@dataclass(frozen=True)
class Kind:
    """What a model takes and answers. Its parts are named here, and imported on first use."""

    name: str
    noun: str  # as in "a line model"
    subject: str  # as in "the model reads lines"
    has_transcripts: bool  # as its labels, and not classes
    package: str  # with the modules `codec` and `decoding`
    system_path: str
    trainer_path: str
    public_path: str

    @property
    def system_class(self) -> Any:
        """Its subclass of `BaseSystem`."""
        return imported(self.system_path)

    @property
    def codec(self) -> Any:
        """The module whose `to_parts` and `from_parts` turn its models into files and back."""
        return imported(f"{self.package}.codec")

    @property
    def decoding(self) -> Any:
        """The module whose `decode` and `references` serve the program `decode`."""
        return imported(f"{self.package}.decoding")

    @property
    def trainer_class(self) -> Any:
        """Its subclass of `Trainer`."""
        return imported(self.trainer_path)

    @property
    def public_class(self) -> Any:
        """Its subclass of `hwrkit.Model`."""
        return imported(self.public_path)

    def refusal(self, what: str, wanted: "Kind") -> HwrkitError:
        """Make the error for asking a model of this kind for what only a `wanted` one can do."""
        return HwrkitError(
            f"the model reads {self.subject}, and {what} is for {wanted.subject}. "
            f"Use a {wanted.noun} model."
        )


CHARACTERS = Kind(
    name="characters",
    noun="character",
    subject="single characters",
    has_transcripts=False,
    package="hwrkit.system.characters",
    system_path="hwrkit.system.characters.system:System",
    trainer_path="hwrkit.training.characters.trainer:CharacterTrainer",
    public_path="hwrkit.api.characters:CharacterRecogniser",
)
LINES = Kind(
    name="lines",
    noun="line",
    subject="lines",
    has_transcripts=True,
    package="hwrkit.system.lines",
    system_path="hwrkit.system.lines.system:LineSystem",
    trainer_path="hwrkit.training.lines.trainer:LineTrainer",
    public_path="hwrkit.api.lines:LineRecogniser",
)
LAYOUT = Kind(
    name="layout",
    noun="layout",
    subject="the layout of pages",
    has_transcripts=False,
    package="hwrkit.system.layout",
    system_path="hwrkit.system.layout.system:LayoutSystem",
    trainer_path="hwrkit.training.layout.trainer:LayoutTrainer",
    public_path="hwrkit.api.layout:LineFinder",
)
KINDS = {kind.name: kind for kind in (CHARACTERS, LINES, LAYOUT)}


def kind_named(name: object) -> Kind:
    if not isinstance(name, str) or name not in KINDS:
        raise HwrkitError(
            f"the model's kind is {name!r}, which this release does not know. Upgrade hwrkit."
        )
    return KINDS[name]


def kind_of_config(config: Mapping[str, Any], default: Kind = CHARACTERS) -> Kind:
    """Find the kind of a config's `model.type`, or give `default` if that is no known type."""
    model = config.get("model")
    name = model.get("type") if isinstance(model, Mapping) else None
    if not isinstance(name, str) or name not in SCORERS:
        return default
    return KINDS[look_up(SCORERS, name, "model.type").kind]
