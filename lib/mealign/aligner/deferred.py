"""What a Viterbi alignment works out only when it is asked: its confidence and its states."""

from dataclasses import dataclass

from mealign.aligner.choices import batch_of_one, model_for
from mealign.alignment import Alignment
from mealign.arrays import Floats
from mealign.engine.memory import Size
from mealign.loading import ModelLike, runnable
from mealign.model.paths import Route as BestPath


@dataclass(frozen=True)
class ViterbiConfidence:
    model: ModelLike
    limit: Size

    def __call__(self, alignment: Alignment) -> Floats:
        from mealign.engine import run

        model = model_for(alignment.x, alignment.y, self.model)
        batch = batch_of_one(alignment.x, alignment.y, model)
        return run.confidence_of(runnable(model), batch, alignment.moves, self.limit)


class ChosenRoute:
    """The path under the machine that the pair chose."""

    def states(self, alignment: Alignment) -> tuple[str, ...]:
        return BestPath(model_for(alignment.x, alignment.y)).states(alignment)

    def marks(self, alignment: Alignment) -> list[str]:
        return []
