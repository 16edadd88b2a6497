"""The report on a data set of pairs: the reader's questions, each with its answer and figures."""

import base64
from collections.abc import Mapping
from typing import Any

from mealign.benchmark.analysis.close_ups import Case
from mealign.benchmark.methods.accuracy import compare
from mealign.model import describe
from mealign.report import findings, focus
from mealign.report.catalogue import FIGURES, figures_for
from mealign.report.close_up import stacked
from mealign.report.glossary import model_line
from mealign.report.layout import Picture, Section, fill, notes_on_missing
from mealign.report.results import Results
from mealign.report.tables import family_finder, result_tables

# By the name that `catalogue.FIGURES` uses: the question, its answer, and any tables.
QUESTIONS = {
    "finding": ("Does MEA beat Viterbi?", findings.who_wins, []),
    "pairs": ("On which pairs?", findings.which_pairs, [family_finder]),
    "setting": ("Which scheme and γ?", findings.which_setting, []),
    "model": ("Model or decoder?", findings.model_or_decoder, []),
    "confidence": ("Can the confidence be trusted?", findings.trust, []),
    "firmness": ("How firm is this?", findings.firmness, []),
}


def render(results: Results, optional: list[str], config: Mapping[str, Any]) -> str:
    """`optional` names the tables that this data set has and others may not."""
    results.optional = optional
    setting = findings.spell_setting(results.settings[results.primary])

    def pictures(section: str) -> list[Picture]:
        return [
            Picture.of(
                results.folder / "figures" / f"{name}.png",
                FIGURES[name].title,
                FIGURES[name].caption.format(model=results.primary, setting=setting),
            )
            for name in figures_for(*optional)
            if FIGURES[name].section == section
        ]

    sections = [
        Section(
            name,
            question,
            answer=list(answer(results)),
            figures=pictures(name),
            tables=[table(results) for table in tables],
        )
        for name, (question, answer, tables) in QUESTIONS.items()
    ]
    title = f"MEA against Viterbi: {results.name}"
    if results.focus:
        title = f"{results.focus} beside the other methods: {results.name}"
        leads = results["focus"]
        sections.insert(0, focus.section(results.folder, results.focus, leads, results["methods"]))
    return fill(
        "page.html",
        config,
        title=title,
        notes=[*findings.notes(results), *notes_on_missing(config)],
        method=results.about.get("method", ()),
        sections=sections,
        glossary={name: model_line(name, results.model(name)) for name in results.models},
        warnings=list(dict.fromkeys(findings.warnings(results))),
        close_ups=[_close_up(case) for case in results.cases],
        tables=[focus.costs_table(results["methods"]), *result_tables(results)],
        appendix=pictures("appendix"),
        machines=[_machine(name, results) for name in results.models],
        is_split="train" in set(results["pairs"]["split"]),
        settings=len(results.grid),
        origin=results.about["origin"],
    )


def _close_up(case: Case) -> dict[str, Any]:
    reference = case.pair.reference
    x_name, y_name = reference.names
    viterbi_f1 = compare(case.viterbi, reference).f1
    mea_f1 = compare(case.mea, reference).f1
    note = (
        f"x is {x_name} and y is {y_name}. Identity {reference.identity:.0%}; "
        f"F1 {viterbi_f1:.3f} for Viterbi and {mea_f1:.3f} for MEA."
    )
    return {
        "title": f"{case.kind}: {case.pair.name} ({case.pair.title})",
        "note": note,
        "blocks": stacked(case),
    }


def _machine(name: str, results: Results) -> dict[str, str]:
    model = results.model(name)
    svg = describe.diagram(model, "svg") if describe.can_draw() else b""
    return {
        "name": name,
        "svg": base64.b64encode(svg).decode(),
        "text": describe.recurrences(model),
    }
