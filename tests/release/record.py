"""Record what a release promises. Run it with that release installed, on its finished `demo` and
`families`:

python tests/release/record.py FOLDER/results
"""

import gzip
import inspect
import json
import sys
from dataclasses import replace
from pathlib import Path

import mealign
import yaml
from mealign.cli.main import parser
from mealign.loading import BUILT_IN
from mealign.workflow.template import template_home

HERE = Path(__file__).parent
HAIRPINS = (
    "GGGGCUAUAGCUCAGCUGGGAGAGCGCCUGCUUUGCACGCAGGAGG",
    "GGGCCUGUAGCUCAGGUGGUUAGAGCGCACGCCNGAUAAGCGUGAGG",
)
LONG = tuple("ACAACAACA".join([side] * 13) for side in HAIRPINS)  # folded in windows
PROTEINS = "MKVLAAGIVGLLLAQPSWA", "MKILAGIVSLLAQPTWA"


def scores(model):
    pairs = [PROTEINS] if "W" in model.alphabet.letters[15:] else [HAIRPINS, LONG]
    return [
        score
        for x, y in pairs
        for score in (
            mealign.align(x, y, model, "viterbi").score,
            mealign.align(x, y, model, "mea").score,
            mealign.log_likelihood(x, y, model),
        )
    ]


def arguments(function):
    """Each argument's name, kind and default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(kind):
    return [name for own in kind.__mro__ if "mealign" in own.__module__ for name in vars(own)]


def calls():
    """The arguments of every public function, class and method; None for an attribute."""
    found = {}
    for name in mealign.__all__:
        value = getattr(mealign, name)
        is_error = inspect.isclass(value) and issubclass(value, Exception)
        found[name] = arguments(value) if callable(value) and not is_error else None
        for member in members(value) if inspect.isclass(value) else ():
            if not member.startswith("_"):
                own = getattr(value, member)
                is_method = inspect.isfunction(own) or inspect.ismethod(own)
                found[f"{name}.{member}"] = arguments(own) if is_method else None
    return found


def flags():
    """Each command's flags, with their choices."""
    return {
        f"{name} {flag}": list(action.choices or ())
        for name, command in parser()._subparsers._group_actions[0].choices.items()
        for action in command._actions
        for flag in action.option_strings or [action.dest]
    }


def columns(results):
    found = {}
    for path in sorted([*results.glob("*/*.tsv*"), *results.glob("*/families/*.tsv")]):
        with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
            found[str(path.relative_to(results))] = file.readline().split()
    return found


def write_models():
    """One of each kind that the newest version of the file adds. Earlier ones are in `models/`."""
    drawn = mealign.load_model("frame-maintenance")
    arcs = (drawn.arcs[0]._replace(mark="!"), *drawn.arcs[1:])
    layout = {
        "states": {name: [120 * k, 40] for k, name in enumerate(drawn.states)},
        "bends": {1: [[30, -25]]},
    }
    machine = mealign.load_model("study")
    places = {"states": {name: [90 * k, 0] for k, name in enumerate(machine.states)}}
    models = {
        "rounds": replace(mealign.load_model("rna-structure"), provenance={}),
        "drawn-arcs": replace(drawn, arcs=arcs, layout=layout),
        "drawn-states": replace(machine, layout=places, provenance={}),
    }
    for name, model in models.items():
        mealign.save_model(model, HERE / f"models/{name}.yaml")


if __name__ == "__main__":
    results = Path(sys.argv[1])
    if not (HERE / "models/rounds.yaml").exists():
        write_models()
    stored = sorted(HERE.glob("models/*.yaml"))
    promises = {
        "scores": {path.name: scores(mealign.load_model(path)) for path in stored},
        "built_in": sorted(path.stem for path in BUILT_IN.iterdir()),
        "calls": calls(),
        "flags": flags(),
        "config": yaml.safe_load((template_home() / "config.yaml").read_text()),
        "columns": columns(results),
        "figures": sorted(str(p.relative_to(results)) for p in results.glob("**/figures/*")),
    }
    text = yaml.safe_dump(json.loads(json.dumps(promises)), default_flow_style=None, width=100)
    version = mealign.__version__
    (HERE / f"promises-{version}.yaml").write_text(f"# Recorded from mealign {version}.\n{text}")
