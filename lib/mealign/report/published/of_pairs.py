"""The tables on pairs."""

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.contest import BEST, BEST_WITHOUT_STRUCTURE, ONE_MODEL
from mealign.benchmark.analysis.setting_means import BASELINE
from mealign.report.published.cells import Published, Rows, decimal, difference, method, signed

_RUNS = {
    "large": "Rfam, the large sample",
    "rfam": "Rfam, the default run",
    "study_split": "The study's pairs, split",
    "study": "The study's pairs, without a split",
    "crw": "Ribosomal RNAs",
    "coding": "HIV-1 genes",
}
_AMONG = {BEST_WITHOUT_STRUCTURE: "Without structure", BEST: "All"}
# Each with the least posterior that it aligns.
_SETTINGS = {
    ("threshold", 0.1): "0.9",
    ("threshold", 0.25): "0.75",
    ("threshold", 0.5): "0.5",
    ("probcons", 1.5): "0.33",
    ("threshold", 0.875): "0.125",
    ("power", 0.95): "None",
    ("power", 0.01): "None",
}


def _setting(line: pd.Series) -> str:
    return f"{line['scheme']} {line['gamma']:g}"


def _one_model(tables: Published, run: str, model: str, subset: str = "all") -> pd.Series | None:
    return tables.line("contest", run=run, contest=ONE_MODEL, mea_model=model, subset=subset)


def headline_contest(tables: Published) -> Rows:
    yield ["Each decoder has", "MEA − Viterbi, in F1", "Under 60% identity"]
    subsets = ("all", "distant")
    lines = [_one_model(tables, "large", BASELINE, subset) for subset in subsets]
    yield ["The same plain pair-HMM", *(difference(line, "delta_f1", 4) for line in lines)]
    titles = {
        BEST_WITHOUT_STRUCTURE: "Its best model of sequence alone",
        BEST: "Its best model, with structure",
    }
    for contest, title in titles.items():
        lines = [tables.line("contest", run="large", contest=contest, subset=s) for s in subsets]
        yield [title, *(difference(line, "delta_f1", 4) for line in lines)]


def one_model(tables: Published) -> Rows:
    yield ["Data", "Test pairs", "MEA's setting", "Viterbi's F1", "MEA − Viterbi"]
    for run, title in _RUNS.items():
        if (line := _one_model(tables, run, BASELINE)) is not None:
            scores = decimal(line, "f1_viterbi", 4), difference(line, "delta_f1", 4)
            yield [title, f"{line['n']:,}", _setting(line), *scores]


def study(tables: Published) -> Rows:
    yield ["Decoder", "Published rows", "Our largest difference in precision, recall or F1"]
    for line in tables.lines("study"):
        decoder = {"mea": "MEA", "viterbi": "Viterbi"}[line["decoder"]]
        yield [decoder, f"{line['n']:,}", decimal(line, "largest_difference", 6)]


def models(tables: Published) -> Rows:
    yield ["Model", "MEA's setting", "Viterbi's F1", "MEA − Viterbi", "Calibration error"]
    lines = tables.lines("contest", run="large", contest=ONE_MODEL, subset="all")
    for line in sorted(lines, key=lambda line: -line["f1_mea"]):
        calibration = tables.line("calibration", run="large", model=line["mea_model"])
        yield [
            f"`{line['mea_model']}`",
            _setting(line),
            decimal(line, "f1_viterbi", 4),
            difference(line, "delta_f1", 4),
            decimal(calibration, "calibration_error"),
        ]


def settings(tables: Published) -> Rows:
    yield ["Setting", "Least P", "Precision", "Recall", "F1"]
    metrics = "precision", "recall", "f1"
    for (scheme, gamma), least in _SETTINGS.items():
        for line in tables.lines("settings", scheme=scheme, gamma=gamma):
            yield [f"`{scheme}` {gamma:g}", least, *(decimal(line, metric) for metric in metrics)]
    for line in tables.lines("settings", decoder="viterbi"):
        yield ["Viterbi", "", *(decimal(line, metric) for metric in metrics)]


def best_against_best(tables: Published) -> Rows:
    yield ["Data", "Among models", "MEA's model", "Viterbi's model", "MEA − Viterbi"]
    for run in ("large", "rfam", "crw", "coding"):
        for contest, among in _AMONG.items():
            for line in tables.lines("contest", run=run, contest=contest, subset="all"):
                chosen = f"`{line['mea_model']}`", f"`{line['viterbi_model']}`"
                yield [_RUNS[run], among, *chosen, difference(line, "delta_f1", 4)]


def pair_peers(tables: Published) -> Rows:
    first = tables.line("comparison", run="peers", subset="all")
    if first is None or not first["best_other"]:
        return
    header = ["Aligner", "F1", f"Above {method(first['best_other'])}", "F1 under 60% identity"]
    yield [*header, "F1 on rRNAs", "F1 on HIV-1 genes"]
    lines = tables.lines("comparison", run="peers", subset="all")
    for line in sorted(lines, key=lambda line: -line["f1"]):
        wanted = {"model": line["model"], "decoder": line["decoder"]}
        title = method(line["model"])
        if line["decoder"] != "external":
            title += {"mea": ", MEA", "viterbi": ", Viterbi"}[line["decoder"]]
        others = [
            tables.line("comparison", run=run, subset=subset, **wanted)
            for run, subset in (("peers", "distant"), ("crw", "all"), ("coding", "all"))
        ]
        lead = difference(line, "over_other") if line["model"] != line["best_other"] else ""
        yield [title, decimal(line, "f1"), lead, *(decimal(other, "f1") for other in others)]


def gene_pairs(tables: Published) -> Rows:
    yield ["Model", "Viterbi's F1", "MEA − Viterbi", "Viterbi's breaks", "MEA's breaks"]
    for model in ("coding", BASELINE, "rna", "rna-structure"):
        line = _one_model(tables, "coding", model)
        decoded = [
            tables.line("comparison", run="coding", subset="all", model=model, decoder=decoder)
            for decoder in ("viterbi", "mea")
        ]
        breaks = [decimal(by_decoder, "frame_breaks", 1) for by_decoder in decoded]
        yield [f"`{model}`", decimal(line, "f1_viterbi"), difference(line, "delta_f1", 4), *breaks]


def all_of_rfam(tables: Published) -> Rows:
    yield ["Weighted by", "Viterbi's F1", "MEA − Viterbi"]
    for line in tables.lines("rfam_all", split="test"):
        scores = decimal(line, "f1_viterbi", 4), difference(line, "delta_f1", 4)
        yield [line["weighted_by"].capitalize(), *scores]


def synthetic(tables: Published) -> Rows:
    yield ["Divergence", "MEA − Viterbi", "Largest error of the fitted divergence"]
    for divergence in dict.fromkeys(line["divergence"] for line in tables.lines("synthetic")):
        cells = pd.DataFrame(tables.lines("synthetic", divergence=divergence))
        error = np.abs(cells["fitted_divergence"] - divergence).max()
        yield [f"{divergence:g}", signed(cells["delta_f1"].mean(), 3), f"{error:.3f}"]
