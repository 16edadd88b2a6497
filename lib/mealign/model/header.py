"""The keys that every kind of model file has, read and written."""

import re
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mealign.alphabet import NUCLEOTIDES, RNA, Alphabet
from mealign.model.fields import Field
from mealign.model.kinds import Model
from mealign.model.machine import Defaults

KEYS = (
    "format",
    "version",
    "name",
    "alphabet",
    "temperature",
    "defaults",
    "provenance",
    "layout",
)
_ALPHABETS = {"rna": RNA, "nucleotides": NUCLEOTIDES}


def header_of(model: Model) -> dict[str, Any]:
    """The keys that stand before the body."""
    alphabets = {alphabet: name for name, alphabet in _ALPHABETS.items()}
    return {
        "name": model.name,
        "alphabet": alphabets.get(model.alphabet, model.alphabet.letters),
        "temperature": float(model.temperature),
        "defaults": asdict(model.defaults),
    }


def read_header(top: Field, has_arcs: bool) -> Mapping[str, Any]:
    temperature = top.get("temperature", 1.0)
    if temperature.number() <= 0:
        raise temperature.error("the temperature must be above 0")
    defaults = top.get("defaults", {})
    defaults.mapping(allowed=("decoder", "scheme", "gamma"))
    decoder = defaults.get("decoder", "viterbi" if has_arcs else "mea")
    alphabet = _alphabet(top.get("alphabet", "rna"))
    if has_arcs and alphabet == RNA:
        # An arc's pattern either fits or does not, so there an ambiguity code is just a letter.
        alphabet = NUCLEOTIDES
    return {
        "name": top.get("name", Path(top.source).stem).text(),
        "alphabet": alphabet,
        "temperature": temperature.number(),
        "defaults": Defaults(
            decoder=decoder.text(allowed=("mea", "viterbi")),
            scheme=defaults.get("scheme", Defaults.scheme).text(),
            gamma=defaults.get("gamma", Defaults.gamma).number(),
        ),
        "provenance": top.get("provenance", {}).mapping(),
        "layout": _layout(top.get("layout", {})),
    }


def _layout(field: Field) -> dict[str, Any]:
    """Each state's place; and by an arc's number from 1, the points that it bends at."""

    def point(place: Field) -> list[int]:
        return [round(value) for value in place.numbers(2).clip(-1e5, 1e5)]

    field.mapping(allowed=("states", "bends"))
    layout: dict[str, Any] = {}
    if "states" in field:
        layout["states"] = {name: point(place) for name, place in field["states"].items()}
    if "bends" in field:
        bends = field["bends"]
        layout["bends"] = {arc: list(map(point, bends[arc].elements())) for arc in bends.mapping()}
    return layout


def _alphabet(field: Field) -> Alphabet:
    letters = field.text()
    word = letters.lower().replace("dna", "rna")  # T is U
    if word in _ALPHABETS:
        return _ALPHABETS[word]
    if word in ("protein", "amino"):
        raise field.error("list the letters, in the order of the tables: ACDEFGHIKLMNPQRSTVWY")
    if not re.fullmatch(r"[A-Z*]+", letters) or len(set(letters)) < len(letters):
        raise field.error("expected rna, nucleotides, or capital letters with none repeated")
    return Alphabet(letters)
