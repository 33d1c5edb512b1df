"""A system: the front end, model and training settings that one YAML file describes."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

from hwrkit.config.options import changed_options, parse_options
from hwrkit.errors import HwrkitError, located, suggest
from hwrkit.feats.front_end import FrontEnd
from hwrkit.kernels.arrays import Arrays
from hwrkit.models.scorer import Scorer
from hwrkit.search.options import Search
from hwrkit.system.registry import FRONT_ENDS, SCORERS, look_up
from hwrkit.system.sections import FusionOptions, Training

SECTIONS = ("features", "model", "training", "search", "fusion")


@dataclass(frozen=True)
class System:
    """Holds no parameters. `model_options` is of the `options_class` of its scorer."""

    features_type: str
    front_end: FrontEnd
    model_type: str
    model_options: Any
    training: Training
    search: Search
    fusion: FusionOptions

    @classmethod
    def parse(cls, config: Mapping[str, Any]) -> Self:
        """From a mapping of sections, with every key and the fit of front end and model checked."""
        for name, section in config.items():
            if name not in SECTIONS:
                raise HwrkitError(f"unknown section {name}. {suggest(str(name), SECTIONS)}")
            if not isinstance(section, Mapping):
                raise HwrkitError(f"{name} is {section!r}. Give it indented 'key: value' lines.")
        features, model, training, search, fusion = (
            dict(config.get(name, {})) for name in SECTIONS
        )
        features_type, model_type = features.pop("type", None), model.pop("type", None)
        front_end_class = look_up(FRONT_ENDS, features_type, "features.type")
        scorer_class = look_up(SCORERS, model_type, "model.type")
        if isinstance(given := training.get("discriminate", {}), Mapping):
            training["discriminate"] = {"epochs": scorer_class.default_epochs, **given}
        front_end = parse_options(front_end_class, features, "features")
        if not isinstance(front_end.layout, scorer_class.reads):
            raise HwrkitError(
                f"model.type {model_type} cannot read features.type {features_type}. "
                f"Choose a front end that makes {scorer_class.reads.description}."
            )
        system = cls(
            features_type,
            front_end,
            model_type,
            parse_options(scorer_class.options_class, model, "model"),
            parse_options(Training, training, "training"),
            parse_options(Search, search, "search"),
            parse_options(FusionOptions, fusion, "fusion"),
        )
        if system.training.discriminate.epochs and not scorer_class.can_discriminate():
            raise HwrkitError(
                f"model.type {model_type} has no discriminative training. "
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
        """Whether training is a fixed number of rounds over stored features."""
        settings = self.training
        varies = settings.stop_on_dev or settings.block or settings.distort.copies
        return not (varies or settings.discriminate.epochs or self.fusion.members)

    def idle_settings(self) -> list[str]:
        """A sentence for each setting that was given, and that another one switches off."""
        training, idle = self.training, []
        if (
            look_up(SCORERS, self.model_type, "").default_epochs
            and not training.discriminate.epochs
        ):
            idle.append("training.discriminate.epochs is 0, so no network is trained")
        elif changed_options(training.discriminate) and not training.discriminate.epochs:
            idle.append("training.discriminate does nothing without epochs")
        if changed_options(training.distort) and not training.distort.copies:
            idle.append("training.distort does nothing without copies")
        if self.fusion.cascade is not None and not self.fusion.members:
            idle.append("fusion.cascade does nothing without members")
        return idle

    def to_config(self) -> dict[str, Any]:
        """Every setting, defaults too, so that a later default cannot change a stored model."""
        return {
            "features": {"type": self.features_type, **asdict(self.front_end)},
            "model": {"type": self.model_type, **asdict(self.model_options)},
            "training": asdict(self.training),
            "search": asdict(self.search),
            "fusion": {
                **asdict(self.fusion),
                "members": [m.to_config() for m in self.members()[1:]],
            },
        }

    def choices(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        sections = zip(
            SECTIONS,
            (self.front_end, self.model_options, self.training, self.search, self.fusion),
            strict=True,
        )
        changed = {name: changed_options(options) for name, options in sections}
        return {"types": (self.features_type, self.model_type), **changed}

    def searching_with(self, settings: Mapping[str, Any]) -> Self:
        """With other values for dotted keys that training does not depend on."""
        config, scorer_class = self.to_config(), look_up(SCORERS, self.model_type, "model.type")
        allowed = [f"model.{key}" for key in scorer_class.search_keys]
        allowed += [f"search.{key}" for key in config["search"]] + ["fusion.cascade"]
        for dotted, value in settings.items():
            if dotted not in allowed:
                raise HwrkitError(
                    f"{dotted} cannot change after training. {suggest(dotted, allowed)}"
                )
            section, _, key = dotted.partition(".")
            config[section][key] = value
        return self.parse(config) if settings else self

    def scorer(self, classes: int, arrays: Arrays | None = None) -> Scorer:
        """The scorer with these parameters, or without them an untrained one."""
        scorer_class: type[Scorer] = look_up(SCORERS, self.model_type, "model.type")
        return scorer_class(self.model_options, self.front_end.layout, classes, arrays)
