"""A system: the front end, model and training settings that one YAML file describes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any, ClassVar, Self

from hwrkit.config.options import changed_options, origin_of, parse_options
from hwrkit.config.registry import look_up
from hwrkit.errors import HwrkitError, located, suggest
from hwrkit.feats.front_end import FrontEnd
from hwrkit.system.kinds import Kind, kind_of_config
from hwrkit.system.registry import FRONT_ENDS, SCORERS

_FIELDS_OF_TYPES = 4  # the first of a system, which hold the sections `features` and `model`


@dataclass(frozen=True)
class BaseSystem(ABC):
    """The settings of a model of any kind, without its parameters.

    Each field that a subclass adds is a further section of the config.
    """

    features_type: str
    front_end: FrontEnd
    model_type: str
    model_options: Any  # of the `options_class` of its scorer
    training: Any  # has at least `iterations`, `refit_iterations`, `held_out` and `seed`

    kind: ClassVar[Kind]
    changeable_keys: ClassVar[tuple[str, ...]] = ()  # after training, apart from the search's

    @classmethod
    def parse(cls, config: Mapping[str, Any]) -> Self:
        """Parse a mapping of sections, and check every key and the fit of front end and model."""
        if (kind := kind_of_config(config, cls.kind)) is not cls.kind:
            raise HwrkitError(
                f"a model for {kind.name} cannot serve here. Use one for {cls.kind.name}."
            )
        known = ["features", "model", *cls._further_sections()]
        for name, section in config.items():
            if name not in known:
                raise HwrkitError(f"unknown section {name}. {suggest(str(name), known)}")
            if not isinstance(section, Mapping):
                raise HwrkitError(f"{name} is {section!r}. Give it indented 'key: value' lines.")
        features, model = (dict(config.get(name, {})) for name in known[:2])
        features_type = features.pop("type", None)
        model_type = model.pop("type", None)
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
            name: parse_options(section_class, config.get(name, {}), name)
            for name, section_class in cls._further_sections().items()
        }
        return cls(features_type, front_end, model_type, options, **further)

    @classmethod
    def parse_stored(cls, config: Mapping[str, Any]) -> Self:
        """Parse the config of a model file, which lacks the keys that are newer than it."""
        system = cls.parse(config)
        older = system.scorer_class.older_defaults
        lacking = {key: value for key, value in older.items() if key not in config["model"]}
        if not lacking:
            return system
        return replace(system, model_options=replace(system.model_options, **lacking))

    @property
    def scorer_class(self) -> Any:
        return look_up(SCORERS, self.model_type, "model.type")

    @property
    @abstractmethod
    def trains_in_rounds(self) -> bool:
        """Whether training is a fixed number of rounds of accumulate, sum and estimate."""

    @property
    def trains_in_jobs(self) -> bool:
        """Whether those rounds can all use stored features."""
        return self.trains_in_rounds

    def members(self) -> Sequence["BaseSystem"]:
        """List the systems that it fuses, itself first."""
        return [self]

    def to_config(self) -> dict[str, Any]:
        """List every setting, defaults too, so that no later default changes a stored model."""
        config = {name: asdict(options) for name, options in self._sections().items()}
        config["features"] = {"type": self.features_type, **config["features"]}
        config["model"] = {"type": self.model_type, **config["model"]}
        return config

    def choices(self) -> dict[str, Any]:
        """List the settings that differ from their defaults."""
        changed = {name: changed_options(options) for name, options in self._sections().items()}
        for key in self.scorer_class.older_defaults:  # so that older statistics still fit
            changed["model"].pop(key, None)
        return {"types": (self.features_type, self.model_type), **changed}

    def searching_with(self, settings: Mapping[str, Any]) -> Self:
        """Make a copy with other values for dotted keys that training does not depend on."""
        if not settings:
            return self
        config = self.to_config()
        allowed = [f"model.{key}" for key in self.scorer_class.search_keys]
        allowed += [*(f"search.{key}" for key in config.get("search", ())), *self.changeable_keys]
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
        return {field.name: field.type for field in fields(cls)[_FIELDS_OF_TYPES:]}

    def _sections(self) -> dict[str, Any]:
        further = {name: getattr(self, name) for name in self._further_sections()}
        return {"features": self.front_end, "model": self.model_options, **further}
