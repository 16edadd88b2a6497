"""How often the strand is told right, on validation families. Prints Markdown."""

import numpy as np
from data import rfam
from mealign import load_model
from mealign.alphabet import canonical, reverse_complement
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.methods.training_examples import is_validation
from mealign.strand import FAR_BETTER, reverse_margins, takes_reverse


def main() -> None:
    held = [r for r in rfam() if Split().side(r.group) == "train" and is_validation(r.group, 1)]
    pairs = sample(held, Request(None, 10, max_length=1000), seed=1)
    given = [(canonical(pair.reference.x), canonical(pair.reference.y)) for pair in pairs]
    right, wrong = (
        reverse_margins(load_model(), [s for x, y in given for s in (x, turn(y))])
        for turn in (str, reverse_complement)
    )
    is_hairpin = np.array([pair.rna_type == "miRNA" for pair in pairs])
    is_distant = np.array([pair.reference.identity < 0.6 for pair in pairs])
    subsets = {
        "All": is_hairpin | True,
        "miRNA hairpins": is_hairpin,
        "Under 60% identity": is_distant,
    }
    print("| Pairs | Number | Noted when reversed | Noted wrongly | `--strand both` is right |")
    print("|---|---|---|---|---|")
    for name, own in subsets.items():
        chosen = np.append(~takes_reverse(right[own]), takes_reverse(wrong[own]))
        shares = ((wrong[own] > FAR_BETTER).mean(), (right[own] > FAR_BETTER).mean(), chosen.mean())
        print(f"| {name} | {own.sum():,} |", " | ".join(f"{share:.1%}" for share in shares), "|")
    print("\n| Margin | Noted when reversed | Noted wrongly |\n|---|---|---|")
    for margin in (2, 3, 4, 5, 6, 8):
        print(f"| {margin} | {(wrong > margin).mean():.1%} | {(right > margin).mean():.2%} |")


if __name__ == "__main__":
    main()
