"""The operands and flags of each program, as JSON. Run it to pin a release."""

import json
import sys
from importlib import import_module

from hwrkit.cli.arguments import Parser
from hwrkit.cli.main import program_names


def arguments_of(program):
    parser = Parser(program, "")
    import_module(f"hwrkit.cli.{program.replace('-', '_')}").add_arguments(parser)
    actions = [action for action in parser._actions if action.dest != "help"]
    return {
        "operands": [action.nargs or 1 for action in actions if not action.option_strings],
        "flags": {
            action.option_strings[0]: {
                "takes_value": action.nargs != 0,
                "required": action.required,
                "default": action.default,
                "choices": action.choices and list(action.choices),
            }
            for action in actions
            if action.option_strings
        },
    }


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(arguments_of(name))}" for name in program_names())
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
