"""The arguments of every command."""

import sys
from argparse import SUPPRESS, ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from tplogic.cli.command import COMMANDS, Command
from tplogic.cli.options import JSON, SHARED, Options, described
from tplogic.errors import suggestion

_MODULES = ("plans", "one_plan", "risk", "policy", "queries", "formulas", "files")
_NAMED = 3
QUESTIONS = {
    "Which plans are there, and which is the best?": ("check", "plans", "count", "best", "trade-off", "why"),
    "How will the work go?": ("assess", "schedule", "risk", "policy"),
    "What if a number or a rule were different?": ("sweep", "compare", "formula", "ranges", "overtake"),
    "What do the rules say?": ("query", "repl", "rules"),
    "Can I have it as a file?": ("report", "draw", "convert", "generate", "schema"),
}


class _Parser(ArgumentParser):
    def __init__(self, prog: str, description: str) -> None:
        super().__init__(
            prog, None, description, formatter_class=RawDescriptionHelpFormatter, allow_abbrev=False
        )

    def error(self, message: str) -> NoReturn:
        self.exit(
            2, f"{self.prog}: {message}{'' if message.endswith('?') else '.'} See `{self.prog} --help`.\n"
        )


def parse(arguments: Sequence[str] | None) -> Namespace:
    for module in _MODULES:
        import_module(f"tplogic.cli.{module}")
    name, *rest = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if name not in COMMANDS:
        _overview(name)
    parser = _parser(name, COMMANDS[name], in_full="--help-all" in rest)
    options, unknown = parser.parse_known_intermixed_args(rest)
    if unknown:
        flags = [
            flag
            for group in (COMMANDS[name].options, *SHARED.values())
            for key in group
            for flag in key.split()
        ]
        nearest = suggestion(unknown[0].split("=")[0], flags) if unknown[0].startswith("-") else ""
        parser.error(f'"{unknown[0]}" is not expected here' + (nearest and "." + nearest))
    return options


def _overview(name: str) -> NoReturn:
    listing = "\n\n".join(
        "\n".join(
            [question, *(f"  {one:<10} {str(COMMANDS[one].run.__doc__).splitlines()[0]}" for one in names)]
        )
        for question, names in QUESTIONS.items()
    )
    parser = _Parser(
        "tplogic",
        f"Planning under time and uncertainty.\n\n{listing}\n\n"
        "example:\n  tplogic best examples/rover.yaml --top 3",
    )
    parser.add_argument("command", help="`tplogic COMMAND --help` tells more")
    parser.add_argument("--version", action="store_true", help="show the version")
    if name == "--version":
        print("tplogic", import_module("importlib.metadata").version("tplogic"))
        parser.exit()
    if name in ("-h", "--help", "help"):
        parser.print_help()
        parser.exit()
    nearest = suggestion(name, COMMANDS)
    parser.error(f'"{name}" is not a command' + (nearest and "." + nearest))


def _parser(name: str, command: Command, in_full: bool) -> _Parser:
    text = "\n".join(line.strip() for line in str(command.run.__doc__).strip().splitlines())
    parser = _Parser(f"tplogic {name}", f"{text}\n\nexample:\n  tplogic {command.example}")
    parser.set_defaults(run=command.run, command=name)
    positionals = [key for key in command.options if not key.startswith("-")]
    model = {"needed": ["MODEL"], "optional": ["[MODEL]"], None: []}[command.model]
    parser.usage = " ".join(
        [parser.prog, *model, *(command.options[key]["metavar"] for key in positionals), "[options]"]
    )
    if command.model:
        help = "a model file, Prolog program, task table, MS Project or Primavera file, or benchmark file"
        parser.add_argument(
            "model", metavar="MODEL", nargs="?" if command.model == "optional" else None, help=help
        )
    _add(parser, command.options | JSON)
    parser.add_argument(
        "--help-all", action="help", help="describe every option" if command.model else SUPPRESS
    )
    others = []
    for title, options in SHARED.items() if command.model else ():
        hidden = [] if in_full else [flag for flag in options if flag not in described(name)]
        _add(parser.add_argument_group(title), options | {f: options[f] | {"help": SUPPRESS} for f in hidden})
        if hidden:
            others.append(f"  {title}: {', '.join(hidden[:_NAMED])}" + ", ..." * (len(hidden) > _NAMED))
    if others:
        parser.epilog = "\n".join(["also accepted (see --help-all):", *others])
    return parser


def _add(group: Any, options: Options) -> None:
    for flags, settings in options.items():
        group.add_argument(*flags.split(), **settings)
