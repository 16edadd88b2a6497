"""A family's way from its sequences to its alignment."""

from mealign.msa.method import Method
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.step1_read.given import Given, SequencesLike
from mealign.msa.step2_screen.corrections import Corrections
from mealign.msa.step2_screen.groups import unrelated_groups
from mealign.msa.step2_screen.sample import screen_family
from mealign.msa.step3_model.choosing import choose_model
from mealign.msa.step4_backbone.backbone import align_backbone
from mealign.msa.step5_place.core import grow_core
from mealign.msa.step5_place.shards import place_shard
from mealign.msa.step6_assemble.assembly import assemble
from mealign.msa.step6_assemble.side_by_side import join_groups


def align_family(
    sequences: SequencesLike, method: Method, corrections: Corrections
) -> MultipleAlignment:
    given = Given.of(sequences, method.model.alphabet)
    groups = unrelated_groups(given, method)  # nearly always one
    alignments = []
    for group in groups:
        family = screen_family(group.given, method, corrections)
        choice = choose_model(family.representative_rows, method)
        backbone = align_backbone(family, choice)
        core = grow_core(family, choice, backbone)
        other_rows = place_shard(core)
        alignments.append(assemble(core, [other_rows]))
    return join_groups(groups, alignments, corrections)
