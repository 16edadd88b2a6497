"""The names, flags, keys, targets and columns that the user docs show. Add, and never take away."""

import ast
import gzip
import importlib
import inspect
import pkgutil
from operator import attrgetter

import mealign
import pytest
from mealign.cli.main import main, parser
from mealign.workflow.config import load_config
from workflow.running import SMALL, project, snakemake

# `...` is a default that may change.
PAIR_OPTIONS = "*, max_memory=None, strand=..., exact=False"
FAMILY_OPTIONS = "gamma=None, threads=1, max_memory=None, progress=False, exact=False, letters=None"
SCREEN_OPTIONS = "decoder='mea', strand=..., trim=False, drop_unrelated=False"
SCORES = "match=5.0, mismatch=-4.0, gap_open=-10.0, gap_extend=-1.0"
MODEL_PARTS = "alphabet=..., temperature=1.0, defaults=..., provenance=..., layout=..."
CALLS = {
    "align": f"x, y, model=..., decoder=None, scheme=None, gamma=None, {PAIR_OPTIONS}",
    "align_many": "pairs, threads=1, model=..., decoder=None, scheme=None, gamma=None, "
    f"{PAIR_OPTIONS}",
    "align_grid": f"pairs, gammas, threads=1, model='rna', {PAIR_OPTIONS}",
    "posterior": "x, y, model='rna', *, max_memory=None",
    "log_likelihood": "x, y, model='rna', *, max_memory=None",
    "relatedness": "x, y",
    "msa": f"sequences, model=..., *, {FAMILY_OPTIONS}, {SCREEN_OPTIONS}, backbone=None",
    "add": f"alignment, sequences, model=..., *, {FAMILY_OPTIONS}, {SCREEN_OPTIONS}, "
    "family=None, keep_columns=False, align_insertions=False",
    "merge": f"alignments, model=..., *, {FAMILY_OPTIONS}",
    "align_multiway": f"sequences, ends='global', {SCORES}, *, gaps='simple', matrix=None, "
    "temperature=None, max_memory=None",
    "classic": f"{SCORES}, mode='global', *, matrix=None, temperature=1.0",
    "load_model": "name_or_path='rna'",
    "save_model": "model, path",
    "log_odds": "hmm, random=None",
    "mutator": "mechanisms",
    "editor": "mutator",
    "Arc": "source, target, x='', y='', weight=0.0, differ=False, mark=''",
    "Automaton": f"name, start, final, arcs, {MODEL_PARTS}",
    "Machine": "name, states, moves, start, transitions, end, emissions, terminal=None, "
    f"{MODEL_PARTS}",
    "RandomModel": "x, y, stop=0.01",
    "Profile": "scores, columns, alphabet=...",
    "Profile.from_alignment": "rows, pseudocount=0.5, background=..., *, alphabet=None",
    "Profile.scan": "self, sequence",
    "Profile.score": "self, sequence",
    "Alignment.from_rows": "row_x, row_y, names=('x', 'y')",
    "Alignment.to_biopython": "self",
    "Alignment.view": "self, width=60, colour=False",
    "MultipleAlignment.masked": "self, least",
    "MultipleAlignment.page": "self, title='family', colour='confidence'",
    "MultipleAlignment.stockholm": "self, title='family'",
    "MultipleAlignment.svg": "self, colour='confidence'",
    "MultipleAlignment.to_biopython": "self",
    "MultipleAlignment.view": "self, width=60, colour=False",
}
ATTRIBUTES = {
    "Alignment": "x y names rows pairs columns cigar score identity confidence expected_accuracy "
    "states strand",
    "MultipleAlignment": "names rows confidence consensus structure members insertions notes "
    "old_rows",
    "Member": "name strand start end is_related mean_confidence length left_out",
    "Insertion": "name after_column bases",
    "MultiwayAlignment": "rows spans score log_partition probabilities",
    "Relatedness": "bits p_value",
    "Automaton": "states",
    "MealignError": "args",
    "TooLargeError": "args",
}
BUILT_IN = (
    "rna rna-structure rna-viterbi coding study affine local edit-distance microsatellite "
    "frame-maintenance frame-sensitive"
)

# A flag's choices follow its `=`.
SCORE_FLAGS = "--match --mismatch --gap-open --gap-extend --matrix --temperature"
MODEL_FLAGS = (
    f"--model --decoder=mea,viterbi --scheme=power,threshold,probcons,log_odds --gamma "
    f"--mode=global,local,overlap,semiglobal {SCORE_FLAGS}"
)
FAMILY_FLAGS = (
    "--model --gamma --exact --threads --max-memory -o --output -q --quiet --letters=dna,rna "
    "--format=view,fasta,stockholm,clustal,phylip,nexus,a2m,html,svg "
    "--colour=confidence,base,helix --min-confidence --safe-names"
)
SCREEN_FLAGS = "--strand=forward,both --trim --drop-unrelated --clean --summary"
SAMPLE_FLAGS = "--pairs --per-family --seed --threads -o --output"
FLAGS = {
    "align": f"{MODEL_FLAGS} --all-pairs --consecutive --strand=forward,both --exact --threads "
    "--max-memory --format=view,fasta,stockholm,clustal,tsv --heatmap --posterior --relatedness "
    "-o --output -q --quiet",
    "msa": f"{FAMILY_FLAGS} {SCREEN_FLAGS} --backbone --each",
    "add": f"{FAMILY_FLAGS} {SCREEN_FLAGS} --family --keep-columns --insertions "
    "--align-insertions --new-only",
    "merge": FAMILY_FLAGS,
    "multiway": f"{SCORE_FLAGS} --ends --gaps=simple,exact --gap-scores --max-memory "
    "--format=view,fasta -o --output",
    "fit": f"{SAMPLE_FLAGS} --pseudocount --start "
    "--method=conditional,joint,trained,trained_viterbi,gotoh,smith_waterman",
    "evaluate": f"{MODEL_FLAGS} {SAMPLE_FLAGS} --per-pair",
    "score": "--consecutive --per-pair -o --output",
    "show": "--diagram -o",
    "edit": "--port --no-browser -o --output",
    "compile": "--threads",
    "init": "--upgrade",
}

METRICS = "precision recall f1 column_score"
DELTA = "delta_f1 delta_f1_low delta_f1_high"
GAIN = f"n f1_viterbi f1_mea {DELTA}"
SETTING = "model decoder scheme gamma"
PRINTED = {
    "align two.fa --format tsv": "name_x name_y len_x len_y aligned identity score "
    "expected_accuracy cigar",
    "score two.fa two.fa": f"n {METRICS}",
    "score two.fa two.fa --per-pair": f"name_x name_y {METRICS}",
    "evaluate two.fa": f"{SETTING} n {METRICS} {DELTA}",
    "evaluate two.fa --per-pair": f"pair name_x name_y identity {SETTING} {METRICS}",
}

# The keys within these are in configs/, which test_stored.py loads.
KEYS = (
    "datasets gammas models pseudocount aligners own_aligners aligner_timeout rfam_release "
    "rfam_source rfam_sha256 study_source crw_source coding_source download sample own_datasets "
    "seed test_fraction synthetic rfam_all families align align_options shards bootstrap jackknife "
    "focus"
)
TARGETS = "all demo rfam synthetic study crw coding families align rfam_all shipped_models"
TARGETS += " trees published"
OVER_OTHER = "over_other over_other_low over_other_high best_other"
FAMILY_SCORES = "set family group method seconds failure f1"
TABLES = {
    "synthetic/pairs.tsv": "pair family group split name_x name_y len_x len_y identity title "
    "rna_type row_x row_y",
    "synthetic/scores.tsv.gz": f"pair {SETTING} {METRICS}",
    "synthetic/summary.tsv": f"split {SETTING} n {METRICS} {DELTA} seconds failed",
    "synthetic/chosen.tsv": f"{SETTING} chosen_on",
    "synthetic/contest.tsv": f"subset contest viterbi_model mea_model scheme gamma {GAIN}",
    "synthetic/comparison.tsv": f"subset {SETTING} n f1 over_baseline over_baseline_low "
    f"over_baseline_high {OVER_OTHER}",
    "synthetic/bands.tsv": f"model band {GAIN}",
    "synthetic/families.tsv": f"model family {GAIN}",
    "synthetic/types.tsv": f"model rna_type {GAIN}",
    "synthetic/gains.tsv": "pair band f1_viterbi f1_mea delta_f1",
    "synthetic/calibration.tsv": "model bin n stated observed",
    "synthetic/mass.tsv": "model pair aligned_viterbi aligned_mea mass_viterbi mass_mea "
    "mass_shared expected_accuracy accuracy",
    "synthetic/jackknife.tsv": "model family refitted n f1_viterbi f1_mea delta_f1",
    "synthetic/failures.tsv": "model pair failure",
    "synthetic/recovery.tsv": "family divergence delta epsilon fitted_divergence fitted_delta "
    f"fitted_epsilon {GAIN}",
    "families/sets.tsv": "set family group title size length identity structure rows",
    "families/scores.tsv": "set model decoder precision recall f1 columns width seconds failure "
    "structure_f1",
    "families/summary.tsv": "size subset model decoder n failed precision recall f1 columns width "
    "seconds structure_f1 calibration_error f1_low f1_high over_viterbi over_viterbi_low "
    f"over_viterbi_high over_best_viterbi over_best_viterbi_low over_best_viterbi_high "
    f"{OVER_OTHER}",
    "families/conditions.tsv": f"condition method n failed f1 seconds {DELTA} width widest "
    "worst_set worst_f1",
    "families/conditions_scores.tsv": f"{FAMILY_SCORES} condition width",
    "families/scaling.tsv": "method size f1 width seconds failure",
    "families/adding.tsv": f"subset method n failed f1 seconds {DELTA} calibration_error",
    "families/adding_scores.tsv": f"{FAMILY_SCORES} row nearest",
}
FIGURES = {
    "synthetic": "calibration column_score contest dataset delta_f1 divergence families frontier "
    "heat_maps identity_bands jackknife mass methods parameters precision_recall_f1 recovery",
    "families": "adding conditions contest cost methods scaling",
}


def parameters_in(signature):
    """The positional names, and every name with the node of its default, or None."""
    arguments = ast.parse(f"lambda {signature}: 0", mode="eval").body.args
    positional = [argument.arg for argument in arguments.args]
    keywords = [argument.arg for argument in arguments.kwonlyargs]
    required = [None] * (len(positional) - len(arguments.defaults))
    defaults = required + arguments.defaults + arguments.kw_defaults
    return positional, dict(zip(positional + keywords, defaults, strict=True))


@pytest.mark.parametrize("name", CALLS)
def test_a_call_takes_the_same_arguments(name):
    positional, promised = parameters_in(CALLS[name])
    found = inspect.signature(attrgetter(name)(mealign)).parameters
    by_position = [p.name for p in found.values() if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert by_position[: len(positional)] == positional
    assert found.keys() >= promised.keys()
    required = [p.name for p in found.values() if p.default is p.empty]
    assert required == [argument for argument, default in promised.items() if default is None]
    for argument, default in promised.items():
        if default is not None and ast.literal_eval(default) is not ...:
            assert found[argument].default == ast.literal_eval(default), argument


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_a_class_has_the_same_attributes(name):
    kind = getattr(mealign, name)
    found = set(dir(kind)).union(*map(inspect.get_annotations, kind.__mro__))
    assert found >= set(ATTRIBUTES[name].split())


def test_no_module_hides_a_public_name():
    """A first import of `mealign.x` replaces whatever else had that name."""
    names = {module.name for module in pkgutil.iter_modules(mealign.__path__)}
    for name in names & set(mealign.__all__):
        importlib.import_module(f"mealign.{name}")
    assert not [name for name in mealign.__all__ if inspect.ismodule(getattr(mealign, name))]


def test_the_built_in_models_remain():
    assert all(mealign.load_model(name).name for name in BUILT_IN.split())


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_has_the_same_flags_and_choices(command):
    actions = parser()._subparsers._group_actions[0].choices[command]._option_string_actions
    for word in FLAGS[command].split():
        flag, _, choices = word.partition("=")
        assert flag in actions
        if choices:
            assert set(actions[flag].choices) >= set(choices.split(","))


@pytest.mark.parametrize("line", PRINTED)
def test_a_command_prints_the_same_columns(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "two.fa").write_text(">a\nGGCA-UCC\n>b\nGGCAAUCC\n")
    assert main(line.split()) == 0
    assert capsys.readouterr().out.splitlines()[0].split("\t") == PRINTED[line].split()


def test_the_config_has_the_same_keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_config(tmp_path, {}).keys() >= set(KEYS.split())


@pytest.mark.workflow
def test_the_workflow_has_the_same_targets_columns_and_figures(tmp_path):
    families = {
        "source": "resources/families",
        "sets": [{"size": 4, "most": 2, "max_length": 300}],
        "models": ["rna"],
        "conditions": ["clean", "ragged"],
        "scaling": [10],
        "adding": {"old": 4, "new": 2, "most": 2},
    }
    project(tmp_path, **SMALL, families=families, synthetic={"pairs_per_cell": 6})
    assert set(snakemake(tmp_path, "--list-target-rules").split()) >= set(TARGETS.split())
    snakemake(tmp_path, "synthetic", "families")
    results = tmp_path / "results"
    for table, columns in TABLES.items():
        opened = gzip.open if table.endswith(".gz") else open
        with opened(results / table, "rt") as file:
            header = file.readline().split()
        assert header[: len(columns.split())] == columns.split(), table
    for run, names in FIGURES.items():
        for name in names.split():
            assert (results / run / f"figures/{name}.png").stat().st_size
            assert (results / run / f"figures/{name}.svg").stat().st_size
