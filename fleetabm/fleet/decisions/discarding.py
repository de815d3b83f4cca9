"""What a trip throws back. It is chosen once the catch is on deck (BEH-7)."""

import numpy as np

from fleetabm.fishing.gear import KEPT_ALL, KEPT_GRADED, KEPT_SIZED
from fleetabm.fishing.harvest import WEIGHT
from fleetabm.fleet.decisions.drawing import draw_coupled
from fleetabm.fleet.decisions.facts import DISCARDS, derive
from fleetabm.fleet.decisions.utility import require_effect, weights_of
from fleetabm.fleet.trips import Trips
from fleetabm.kernels import Floats, Integers, kernel
from fleetabm.randomness import Streams
from fleetabm.scenario.fleets.decisions import PRACTICES, ChoiceSpec
from fleetabm.scenario.section import require_known


def catch_facts(trips: Trips, yields: Floats, quota_used: float) -> dict[str, Floats]:
    """What an observer would note of each trip, in tonnes of all stocks. `yields` is the fleet's part of them."""
    catch, undersized, low_grade = _on_deck(trips, yields)
    return {"catch": catch, "undersized": undersized, "low_grade": low_grade, "quota_used": 0 * catch + quota_used}


@kernel
def _on_deck(trips: Trips, yields: Floats) -> Floats:
    facts = np.zeros((3, len(trips)))
    for number, trip in enumerate(trips):
        effort, rigging, area = trip["effort"] / trip["count"], trip["rigging"], trip["area"]
        for stock in range(yields.shape[1]):
            whole, sized = (
                yields[rigging, stock, KEPT_ALL, WEIGHT, area],
                yields[rigging, stock, KEPT_SIZED, WEIGHT, area],
            )
            facts[0, number] += effort * whole
            facts[1, number] += effort * (whole - sized)
            # Where a landing obligation cuts both to de minimis, rounding could leave less than nothing.
            facts[2, number] += effort * max(sized - yields[rigging, stock, KEPT_GRADED, WEIGHT, area], 0.0)
    return facts


class Discarding:
    """A multinomial logit over the practices."""

    def __init__(self, spec: ChoiceSpec, streams: Streams, place: str) -> None:
        require_known(place, "covariate", spec.covariates, DISCARDS)
        self._weights = weights_of(spec, PRACTICES, place)
        require_effect(self._weights, list(DISCARDS), place)
        self._coefficients = np.array(list(self._weights.values())).reshape(-1, len(PRACTICES))
        self._stream = streams("discards")

    def probabilities(self, facts: dict[str, Floats]) -> Floats:
        covariates = np.empty((len(self._weights), len(facts["catch"])))
        for row, values in enumerate(derive(DISCARDS, self._weights, facts).values()):
            covariates[row] = values
        return _multinomial(covariates, self._coefficients)

    def draw(self, trips: Trips, facts: dict[str, Floats]) -> Integers:
        probabilities = self.probabilities(facts)
        return draw_coupled(trips, probabilities, probabilities, self._stream)


@kernel
def _multinomial(covariates: Floats, coefficients: Floats) -> Floats:
    """The softmax (cases, alternatives) of covariates (terms, cases) x coefficients (terms, alternatives)."""
    shares = np.zeros((covariates.shape[1], coefficients.shape[1]))
    for case in range(len(shares)):
        largest, total = -np.inf, 0.0
        for each in range(shares.shape[1]):
            for term in range(len(coefficients)):
                shares[case, each] += covariates[term, case] * coefficients[term, each]
            largest = max(largest, shares[case, each])
        for each in range(shares.shape[1]):
            shares[case, each] = np.exp(shares[case, each] - largest)
            total += shares[case, each]
        for each in range(shares.shape[1]):
            shares[case, each] /= total
    return shares
