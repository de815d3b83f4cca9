"""Recruits from spawning biomass."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BevertonHolt:
    """R = 4 h R0 S / (S0 (1 - h) + S (5 h - 1)), where S0 = R0 x unfished spawning biomass per recruit.

    Steepness h is the share of R0 that a fifth of S0 produces. Recruits are thousands and biomass is tonnes.
    """

    steepness: float
    unfished_recruits: float
    unfished_per_recruit: float

    def __call__(self, spawning_biomass: float) -> float:
        if spawning_biomass <= 0.0:
            return 0.0
        h, unfished = self.steepness, self.unfished_recruits
        denominator = unfished * self.unfished_per_recruit * (1 - h) + spawning_biomass * (5 * h - 1)
        return 4 * h * unfished * spawning_biomass / denominator


def equilibrium_share(steepness: float, per_recruit: float, unfished_per_recruit: float) -> float:
    """R / R0 where a stock with this spawning biomass per recruit settles. 0 if it cannot replace itself."""
    if per_recruit <= 0.0:
        return 0.0
    return max(0.0, (4 * steepness - (1 - steepness) * unfished_per_recruit / per_recruit) / (5 * steepness - 1))
