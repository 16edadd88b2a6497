"""What the target `trees` runs."""

from mealign.benchmark.methods.other_aligners import missing_program
from mealign.loading import AUTO
from mealign.workflow.config import aligner_command
from mealign.workflow.recipes import Recipes
from mealign.workflow.trials import Trial, ours, program

TREES = "trees"


def trial_of_trees(recipes: Recipes) -> Trial:
    config = recipes.config["trees"]
    recipe = {key: config[key] for key in ("loci", "families", "rows", "length")}
    recipe |= {"kind": "trees", "seed": recipes.config["seed"]}

    methods = ours("MEA", model=AUTO, source=AUTO)
    for gamma in config["gammas"]:
        methods |= ours(f"MEA, gamma {gamma:g}", model=AUTO, source=AUTO, options={"gamma": gamma})
    methods |= ours("Viterbi", model=AUTO, source=AUTO, decoder="viterbi")
    for name in config["aligners"]:
        if name not in missing_for_trees(recipes):
            methods |= program(name, aligner_command(recipes.config, name))
    methods["the.truth"] = {"label": "True alignment", "model": "true", "decoder": "reference"}

    builder = {"tree_builder": config["builder"]}
    return Trial(recipe, {name: method | builder for name, method in methods.items()})


def missing_for_trees(recipes: Recipes) -> list[str]:
    listed = recipes.config["trees"]["aligners"]
    return [name for name in listed if missing_program(aligner_command(recipes.config, name))]
