"""Parse the command line, run a command, and turn failures into one message."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from mealign.cli.clashes import check_paths
from mealign.engine.startup import start_quickly
from mealign.errors import MealignError
from mealign.io.output import together
from mealign.version import __version__

COMMANDS = (
    "align",
    "msa",
    "add",
    "merge",
    "assess",
    "fit",
    "evaluate",
    "score",
    "show",
    "edit",
    "multiway",
    "init",
    "compile",
)
_SAVE_AS_THEY_GO = ("edit", "init", "compile")
_EXAMPLES = """examples:
  mealign align pair.fa                      align two sequences
  mealign align a.fa b.fa --format tsv       each record of a.fa against each of b.fa
  mealign msa family.fa -o family.sto        align a whole family
  mealign add seed.sto new.fa -o all.sto     add sequences to an alignment
  mealign assess mafft.afa -o mafft.html     how far to trust any alignment
  mealign evaluate families.sto              how well a model does on your alignments
  mealign init benchmark                     lay the Snakemake workflow out

`mealign COMMAND --help` has a command's options and more examples."""


def parser(commands_wanted: Sequence[str] = COMMANDS) -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "mealign",
        description="Alignment of RNA and DNA by maximum expected accuracy.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"mealign {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND")
    for name in commands_wanted:
        module = import_module(f"mealign.cli.{name}")
        subparser = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=f"{module.SUMMARY[0].upper()}{module.SUMMARY[1:]}.",
            epilog=module.EXAMPLES,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(subparser)
        subparser.set_defaults(run=module.run, command=name)
    return top


def _own_the_process() -> None:
    """Settings of the whole process, which a Python caller of `main` would not want changed."""
    # An exit unwinds the stack, as the signal's default action does not, so files are tidied.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    start_quickly()


def _leave_at_once(status: int) -> None:
    """Files are tidied by now. Python would still wait for threads that are within a long pair."""
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(status)


def run_and_leave() -> None:
    """The installed command. Taking numba's objects apart at the end would only cost time."""
    status = main()
    with suppress(OSError):
        sys.stderr.flush()
    _leave_at_once(status)


def _run(options: argparse.Namespace) -> None:
    if options.command in _SAVE_AS_THEY_GO:
        options.run(options)
    else:
        check_paths(options)
        with together():
            options.run(options)
            sys.stdout.flush()
    sys.stdout.flush()


def _is_flag(word: str) -> bool:
    return word.startswith("-") and word != "-"


def _path_at_fault(error: OSError, options: argparse.Namespace) -> str:
    """An error in writing names no file, so the outputs are named in its place."""
    if error.filename:
        return error.filename
    outputs = getattr(options, "output", None) or "standard output"
    return outputs if isinstance(outputs, str) else " or ".join(outputs)


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        _own_the_process()

    words = list(sys.argv[1:] if arguments is None else arguments)
    commands: Sequence[str] = COMMANDS
    if words and words[0] in COMMANDS:
        commands = [words[0]]  # which spares the other commands' imports
    top = parser(commands)
    options, rest = top.parse_known_args(arguments)
    takes_many_files = isinstance(getattr(options, "file", None), list)
    if takes_many_files and not any(map(_is_flag, rest)):
        options.file += rest  # files may stand after options too
    elif rest:
        top.error(f"unrecognized arguments: {' '.join(rest)}")
    if "run" not in options:
        top.print_help(sys.stderr)
        return 2

    try:
        _run(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exit would flush again
        return 141
    except KeyboardInterrupt:
        if arguments is None:
            _leave_at_once(130)
        return 130
    except MealignError as error:
        print(f"mealign: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print("mealign: this machine ran out of memory; lower --max-memory", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"mealign: {_path_at_fault(error, options)}: {error.strerror}", file=sys.stderr)
        return 1
    return 0
