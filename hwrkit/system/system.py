"""A system: the front end, model and training settings that one YAML file describes."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, ClassVar, Self

from hwrkit.config.options import changed_options, origin_of, parse_options
from hwrkit.errors import HwrkitError, located, suggest
from hwrkit.feats.front_end import FrontEnd
from hwrkit.feats.layouts import LineFrames
from hwrkit.kernels.arrays import Arrays
from hwrkit.models.scorer import Scorer
from hwrkit.search.options import Search
from hwrkit.system.registry import FRONT_ENDS, SCORERS, look_up
from hwrkit.system.sections import FusionOptions, Training


def reads_lines(config: Mapping[str, Any]) -> bool:
    """Whether a config, which has not been checked, names a model for lines."""
    model = config.get("model")
    name = model.get("type") if isinstance(model, Mapping) else None
    return name in [*SCORERS] and look_up(SCORERS, name, "model.type").reads is LineFrames


@dataclass(frozen=True)
class BaseSystem:
    """Holds no parameters. Each field that a subclass adds is a further section of the config."""

    features_type: str
    front_end: FrontEnd
    model_type: str
    model_options: Any  # of the `options_class` of its scorer

    changeable_keys: ClassVar[tuple[str, ...]] = ()  # after training, apart from the search's

    @classmethod
    def parse(cls, config: Mapping[str, Any]) -> Self:
        """From a mapping of sections, with every key and the fit of front end and model checked."""
        known = ["features", "model", *cls._further_sections()]
        for name, section in config.items():
            if name not in known:
                raise HwrkitError(f"unknown section {name}. {suggest(str(name), known)}")
            if not isinstance(section, Mapping):
                raise HwrkitError(f"{name} is {section!r}. Give it indented 'key: value' lines.")
        features, model = (dict(config.get(name, {})) for name in known[:2])
        features_type, model_type = features.pop("type", None), model.pop("type", None)
        front_end_class = look_up(FRONT_ENDS, features_type, "features.type")
        scorer_class = look_up(SCORERS, model_type, "model.type")
        front_end = parse_options(front_end_class, features, "features")
        if not isinstance(front_end.layout, scorer_class.reads):
            raise HwrkitError(
                f"model.type {model_type} cannot read features.type {features_type}. "
                f"Choose a front end that makes {scorer_class.reads.description}."
            )
        options = parse_options(scorer_class.options_class, model, "model")
        further = {
            name: parse_options(kind, config.get(name, {}), name)
            for name, kind in cls._further_sections().items()
        }
        return cls(features_type, front_end, model_type, options, **further)

    @classmethod
    def parse_stored(cls, config: Mapping[str, Any]) -> Self:
        """From a model file, which lacks the keys that are newer than it."""
        system = cls.parse(config)
        older = system.scorer_class.older_defaults
        lacking = {key: value for key, value in older.items() if key not in config["model"]}
        return (
            replace(system, model_options=replace(system.model_options, **lacking))
            if lacking
            else system
        )

    @property
    def scorer_class(self) -> Any:
        return look_up(SCORERS, self.model_type, "model.type")

    def to_config(self) -> dict[str, Any]:
        """Every setting, defaults too, so that a later default cannot change a stored model."""
        config = {name: asdict(options) for name, options in self._sections().items()}
        config["features"] = {"type": self.features_type, **config["features"]}
        config["model"] = {"type": self.model_type, **config["model"]}
        return config

    def choices(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        changed = {name: changed_options(options) for name, options in self._sections().items()}
        for key in self.scorer_class.older_defaults:  # so that older statistics still fit
            changed["model"].pop(key, None)
        return {"types": (self.features_type, self.model_type), **changed}

    def searching_with(self, settings: Mapping[str, Any]) -> Self:
        """With other values for dotted keys that training does not depend on."""
        if not settings:
            return self
        config = self.to_config()
        allowed = [f"model.{key}" for key in self.scorer_class.search_keys]
        allowed += [*(f"search.{key}" for key in config["search"]), *self.changeable_keys]
        for dotted, value in settings.items():
            if dotted not in allowed:
                raise HwrkitError(
                    f"{dotted} cannot change after training. {suggest(dotted, allowed)}"
                )
            section, _, key = dotted.partition(".")
            config[section][key] = value
        with located(origin_of(settings)):
            return self.parse(config)

    @classmethod
    def _further_sections(cls) -> dict[str, Any]:
        return {field.name: field.type for field in fields(cls)[len(fields(BaseSystem)) :]}

    def _sections(self) -> dict[str, Any]:
        further = {name: getattr(self, name) for name in self._further_sections()}
        return {"features": self.front_end, "model": self.model_options, **further}


@dataclass(frozen=True)
class System(BaseSystem):
    """For single characters."""

    training: Training
    search: Search
    fusion: FusionOptions

    changeable_keys = ("fusion.cascade",)

    @classmethod
    def parse(cls, config: Mapping[str, Any]) -> Self:
        if reads_lines(config):
            raise HwrkitError("a model for lines cannot serve here. Use one for characters.")
        system = super().parse(config)
        training, scorer_class = system.training, system.scorer_class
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
        """All hold out the same dev set as the first."""
        members = [replace(self, fusion=FusionOptions())]
        shared = {"held_out": self.training.held_out, "seed": self.training.seed}
        for number, config in enumerate(self.fusion.members, 2):
            with located(f"member {number}"):
                member = System.parse(config)
            members.append(replace(member, training=replace(member.training, **shared)))  # type: ignore[arg-type]
        return members

    @property
    def trains_in_jobs(self) -> bool:
        """Whether it `trains_in_rounds` over stored features, which is all that the copies of
        train.sh from release 0.1 can do.
        """
        varies = self.training.distort.copies or self.training.discriminate.epochs
        return self.trains_in_rounds and not varies

    @property
    def trains_in_rounds(self) -> bool:
        """Whether training is a fixed number of rounds of accumulate, sum and estimate."""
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
        """A sentence for each setting that was given, and that another one switches off."""
        training, idle = self.training, []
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
        """The scorer with these parameters, or without them an untrained one."""
        return self.scorer_class(self.model_options, self.front_end.layout, classes, arrays)
