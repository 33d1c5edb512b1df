"""Option parsing, and the options that several programs share."""

import argparse
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from hwrkit.errors import HwrkitError, located, suggest
from hwrkit.runners.kaldi_options import translated

if TYPE_CHECKING:
    from hwrkit.corpora.reader import ReadOptions
    from hwrkit.reading.pages import PageReader
    from hwrkit.system.trained import TrainedModel


class Parser(argparse.ArgumentParser):
    """Takes `--name=value` and `--name value`, and Kaldi's `--switch=false`."""

    def __init__(self, name: str, description: str | None) -> None:
        super().__init__(
            name,
            description=(description or "").replace("%(prog)", "%%(prog)"),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        self.takes_command = False  # whether the words from the first operand on are not ours

    def add_switch(self, name: str, description: str) -> None:
        """Add an option without a value, which also takes true or false."""
        self.add_argument(name, action="store_true", help=description)

    def add_config(self, description: str = "a system's YAML file") -> None:
        """Add the operand CONF, and --set."""
        self.add_argument("conf", metavar="CONF", help=description)
        self.add_overrides()

    def add_searching_model(self, name: str = "MODEL") -> None:
        """Add the operand and the option that `searching_model` takes."""
        self.add_argument("model", metavar=name)
        self.add_overrides("change a search key, as in model.full_search=true")

    def add_page_reader(self) -> None:
        """Add the options that `page_reader` takes."""
        self.add_argument("--model", default="builtin:latin", help="default: builtin:latin")
        self.add_overrides("change a search key, as in search.use_lm=false")
        self.add_segmenter()
        self.add_argument(
            "--rotate",
            choices=("auto", "0", "90", "180", "270"),
            default="auto",
            help="the clockwise turn that makes the pages upright; default: auto",
        )
        self.add_language()

    def add_segmenter(self) -> None:
        self.add_argument(
            "--segmenter",
            help="what finds the lines: a layout model, or ridges; default: builtin:layout",
        )

    def add_output(self, is_required: bool = False) -> None:
        self.add_argument(
            "--output",
            metavar="DIR",
            type=_folder,
            required=is_required,
            help="write a file for each there",
        )

    def add_overwriting(self) -> None:
        self.add_switch("--overwrite", "default: skip the pages whose files are in DIR")
        self.add_switch(
            "--discard-corrections", "also read checked lines, and replace edited results"
        )

    def add_part(self) -> None:
        self.add_argument("--part", metavar="I/N", help="take only the I-th of each N inputs")

    def add_port(self, default: int) -> None:
        self.add_argument(
            "--port", type=int, default=default, help=f"0 for any free one; default: {default}"
        )

    def add_overrides(self, description: str = "override a key of the config") -> None:
        self.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="SECTION.KEY=VALUE",
            help=f"{description}; may be repeated",
        )

    def add_reading(self) -> None:
        """Add the options of a program that reads outside formats, for `read_options`."""
        from hwrkit.corpora.reader import FORMATS

        self.add_argument("--format", choices=FORMATS, help="default: detect it")
        self.add_argument("--only", metavar="FOLDER", help="read only this part, such as data/1a")
        self.add_argument(
            "--level", help="of UNIPEN's hierarchy; default: characters, or the lowest"
        )
        self.add_switch("--y-down", "for UNIPEN files whose y points down")
        self.add_argument(
            "--transposed",
            choices=("true", "false"),
            help="whether an IDX or CSV file has its pixels column by column; default: EMNIST's do",
        )
        self.add_switch("--skip-bad", "go on without the images that cannot be read")
        self.add_encoding()

    def add_encoding(self) -> None:
        self.add_argument(
            "--encoding", help="of a text without a byte-order mark; default: detect it"
        )

    def add_prose(self) -> None:
        """Add the options of a program that reads plain text."""
        self.add_switch("--keep-case", "default: put the text in lower case")
        self.add_switch("--running-text", "keep spaces, case and punctuation, as lines have them")
        self.add_encoding()

    def add_rejection(self) -> None:
        self.add_switch("--reject", "answer <reject> below the model's thresholds of confidence")

    def add_jobs(self) -> None:
        """Add the operands of Kaldi's run.pl, and the options that every runner shares."""
        self.takes_command = True
        self.add_argument("words", metavar="[JOB=1:N] LOG COMMAND", nargs="+")
        self.add_argument("--config", help="accepted for Kaldi's scripts, and ignored")
        self.add_argument(
            "--pick",
            choices=("all", "failed", "incomplete"),
            default="all",
            help="run only the jobs whose logs show this",
        )

    def add_constraints(self) -> None:
        """Add the options that `constraints` takes."""
        self.add_argument(
            "--pattern", metavar="REGEX", help="for lines: answer only with texts that match it"
        )
        self.add_argument(
            "--words", metavar="FILE", help="for lines: answer only with the entries on its lines"
        )

    def add_language(self) -> None:
        """Add an option that `searching_model` takes."""
        self.add_argument(
            "--language",
            metavar="CODE",
            help="for lines: such as en or fr; none, for names and codes; default: auto",
        )

    def add_threads(self) -> None:
        self.add_argument("--threads", type=positive, help="default: OMP_NUM_THREADS or all cores")

    def add_compression(self) -> None:
        self.add_argument(
            "--compression-method",
            type=int,
            choices=range(1, 8),
            help="compress matrices by Kaldi's method of this number (1 chooses one)",
        )

    def add_stored_features(self) -> None:
        self.add_argument(
            "--feats", metavar="RSPECIFIER", help="read features instead of computing them"
        )

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        """Parse a command line. Options may stand before, between and after the operands."""
        options: list[str] = []
        operands: list[str] = []
        rest = translated(words) if self.takes_command else list(words)
        while rest:
            word = rest.pop(0)
            if word == "--" or (self.takes_command and operands):
                operands += rest if word == "--" else [word, *rest]
                break
            if word.startswith("--") or word == "-h":
                options += self._read_option(word, rest)
            else:
                operands.append(word)
        return self.parse_args([*options, "--", *operands] if operands else options)

    def _read_option(self, word: str, rest: list[str]) -> list[str]:
        known = self._option_string_actions
        name, equals, value = word.partition("=")
        if name not in known:
            raise HwrkitError(f"unknown option {name}. {suggest(name, known)}")
        is_switch = known[name].nargs == 0
        if not equals and rest and (not is_switch or rest[0] in ("true", "false")):
            equals = "="
            value = rest.pop(0)
        if is_switch and equals:
            if value not in ("true", "false"):
                raise HwrkitError(f"{name} is '{value}'. Use true or false.")
            return [name] if value == "true" else []
        return [name + equals + value]

    def error(self, message: str) -> NoReturn:
        raise HwrkitError(f"{message}. See {self.prog} --help.")


def searching_model(args: argparse.Namespace) -> "TrainedModel":
    """Load the model that the options of `add_searching_model` name."""
    from hwrkit.system.model_file import load_model

    settings = None
    if args.set:  # imported late, since YAML slows the start of every recognition
        from hwrkit.config.files import parse_overrides

        settings = parse_overrides(args.set)
    model = load_model(args.model, settings)
    if language := getattr(args, "language", None):
        from hwrkit.system.lines.model import LineModel

        with located(args.model):
            return LineModel.expected(model, "--language").in_language(language)
    return model


def constraints(args: argparse.Namespace) -> tuple[str | None, list[str] | None]:
    """Read the pattern and the list of words that the options of `add_constraints` give."""
    from hwrkit.io.text import read_prose

    path = getattr(args, "words", None)
    words = read_prose(path, getattr(args, "encoding", None)).splitlines() if path else None
    return getattr(args, "pattern", None), words


def page_reader(args: argparse.Namespace, program: str) -> "PageReader":
    """Make the reader that the options of `add_page_reader` and `add_constraints` describe."""
    from hwrkit.layout.segmenter import checked_rotation
    from hwrkit.reading.pages import PageReader
    from hwrkit.reading.recogniser import ModelRecogniser
    from hwrkit.reading.segmenters import open_segmenter
    from hwrkit.system.lines.model import LineModel

    given = searching_model(args)
    pattern, words = constraints(args)
    with located(args.model):
        model = LineModel.expected(given, program)
    with located(args.words if words is not None else args.model):
        recogniser = ModelRecogniser(model, model.decoder(pattern, words))
    return PageReader(
        recogniser, open_segmenter(args.segmenter), rotate=checked_rotation(args.rotate)
    )


def read_options(args: argparse.Namespace) -> "ReadOptions":
    """Collect the options of `add_reading` for a corpus's reader."""
    from hwrkit.corpora.reader import ReadOptions

    return ReadOptions(
        False,
        level=args.level,
        y_down=args.y_down,
        transposed=args.transposed and args.transposed == "true",
        skip_bad=args.skip_bad,
        encoding=args.encoding,
        space_symbol=getattr(args, "space_symbol", None),
    )


def _folder(text: str) -> Path:
    if (path := Path(text)).exists() and not path.is_dir():
        raise argparse.ArgumentTypeError(f"{path}: is a file. Give --output a folder")
    return path


def probability(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (value := float(text)) <= 1:
            return value
    raise argparse.ArgumentTypeError(f"'{text}' is not a number from 0 to 1")


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return int(text)
