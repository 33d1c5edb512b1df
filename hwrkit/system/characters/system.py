"""A system for single characters. docs/configs.md explains each key."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

from hwrkit.config.options import Between, changed_options
from hwrkit.errors import HwrkitError, located
from hwrkit.feats.distortions import Distortion
from hwrkit.kernels.arrays import Arrays
from hwrkit.models.discriminative import Discrimination
from hwrkit.models.scorer import Scorer
from hwrkit.search.options import Search
from hwrkit.system.base import BaseSystem
from hwrkit.system.kinds import CHARACTERS


@dataclass(frozen=True)
class Training:
    """The `training` section."""

    iterations: Annotated[int, Between(1, 10_000)] = 1
    held_out: Annotated[float, Between(0, 0.5)] = 0.1
    refit_iterations: Annotated[int, Between(0, 10_000)] = 1
    distort: Distortion = Distortion()  # noqa: RUF009
    discriminate: Discrimination = Discrimination()  # noqa: RUF009
    stop_on_dev: bool = False
    block: Annotated[int, Between(1, 10**9)] | None = None
    forgetting: Annotated[float, Between(0, 0.999)] = 0.0
    reject_error: Annotated[float, Between(0, 1)] = 0.005
    seed: Annotated[int, Between(0, 2**32 - 1)] = 0

    def __post_init__(self) -> None:
        if self.block and self.discriminate.epochs:
            raise HwrkitError("discriminate needs all the data at once. Remove block.")


@dataclass(frozen=True)
class FusionOptions:
    """The system itself is the first member, and the one that a cascade asks first."""

    members: tuple[dict[str, Any], ...] = ()
    cascade: Annotated[float, Between(0, 1)] | None = None


@dataclass(frozen=True)
class System(BaseSystem):
    """The settings of a model for single characters."""

    training: Training
    search: Search
    fusion: FusionOptions

    kind = CHARACTERS
    changeable_keys = ("fusion.cascade",)

    @classmethod
    def parse(cls, config: Mapping[str, Any]) -> Self:
        system = super().parse(config)
        training = system.training
        scorer_class = system.scorer_class
        if "epochs" not in config.get("training", {}).get("discriminate", {}):
            discriminate = replace(training.discriminate, epochs=scorer_class.default_epochs)
            system = replace(system, training=replace(training, discriminate=discriminate))
        if training.discriminate.epochs and not scorer_class.can_discriminate():
            raise HwrkitError(
                f"model.type {system.model_type} has no discriminative training. "
                "Remove training.discriminate."
            )
        if system.fusion.members and any(
            m.fusion.members or m.training.block for m in system.members()
        ):
            raise HwrkitError("a member of a fusion has members or blocks of its own. Remove them.")
        return system

    def members(self) -> list["System"]:
        """List the members of its fusion, itself first.

        All hold out the same dev set as the first.
        """
        members = [replace(self, fusion=FusionOptions())]
        shared = {"held_out": self.training.held_out, "seed": self.training.seed}
        for number, config in enumerate(self.fusion.members, 2):
            with located(f"member {number}"):
                member = System.parse(config)
            members.append(replace(member, training=replace(member.training, **shared)))  # type: ignore[arg-type]
        return members

    @property
    def trains_in_jobs(self) -> bool:
        """The first release's copies of train.sh can train only such a system in jobs."""
        varies = self.training.distort.copies or self.training.discriminate.epochs
        return self.trains_in_rounds and not varies

    @property
    def trains_in_rounds(self) -> bool:
        settings = self.training
        in_one_go = settings.discriminate.epochs and not self.scorer_class.discriminates_in_jobs()
        return not (in_one_go or settings.stop_on_dev or settings.block or self.fusion.members)

    @property
    def steps_before_dev(self) -> int:
        """Without the blocks after the first."""
        epochs = self.training.discriminate.epochs
        in_jobs = self.scorer_class.discriminates_in_jobs()
        return self.training.iterations + (epochs if in_jobs else bool(epochs))

    def idle_settings(self) -> list[str]:
        """Write a sentence for each setting that was given, and that another one switches off."""
        training = self.training
        idle = []
        if self.scorer_class.default_epochs and not training.discriminate.epochs:
            idle.append("training.discriminate.epochs is 0, so no network is trained")
        elif changed_options(training.discriminate) and not training.discriminate.epochs:
            idle.append("training.discriminate does nothing without epochs")
        if changed_options(training.distort) and not training.distort.copies:
            idle.append("training.distort does nothing without copies")
        if training.discriminate.jobs > 1 and not self.scorer_class.learns_online:
            idle.append("training.discriminate.jobs is for a cnn, and --nj for other models")
        if self.fusion.cascade is not None and not self.fusion.members:
            idle.append("fusion.cascade does nothing without members")
        return idle

    def to_config(self) -> dict[str, Any]:
        config = super().to_config()
        config["fusion"]["members"] = [member.to_config() for member in self.members()[1:]]
        return config

    def scorer(self, classes: int, arrays: Arrays | None = None) -> Scorer:
        """Make the scorer with these parameters, or without them an untrained one."""
        return self.scorer_class(self.model_options, self.front_end.layout, classes, arrays)
