"""The schema of an age-structured stock: in a scenario, and in a study's stock file."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import pandas as pd
from pydantic import AfterValidator, model_validator

from fleetabm.errors import InputError, listing
from fleetabm.scenario.economics import Priced
from fleetabm.scenario.section import SUM_TOLERANCE, ByMonth, ByYear, NotNegative, Positive, one_of
from fleetabm.scenario.stocks.assessed import AssessmentSource
from fleetabm.scenario.stocks.density import DensityMaturity, WeightGrowth
from fleetabm.scenario.stocks.life_history import Age, AgeRange, LifeHistory, RateAtAge, ShareAtAge, Steepness
from fleetabm.scenario.stocks.movement import (
    Distribution,
    HabitatTable,
    MigrationTable,
    check_habitat,
    check_migration,
    check_shares,
)
from fleetabm.scenario.stocks.recruitment import FactorTable, Inflow, Origin, RecruitmentNoise, StockRecruit
from fleetabm.scenario.tables import AREA, Column, table_of

FMethod = Literal["survivors", "mean-numbers", "catch"]


def _not_all_zero(weights: list[float]) -> list[float]:
    if not any(weights):
        raise InputError("every month is 0. Give at least one a weight.")
    return weights


Season = Annotated[ByMonth, AfterValidator(_not_all_zero)]


class StockFile(LifeHistory):
    """The file that `fleetabm study --stock` takes. The study works out the stock's size from the logbook."""

    format_version: Literal[1] = 1
    """The version of this format."""
    steepness: Steepness
    current_f: Positive
    """The whole stock's F, at the age where it is highest."""

    @model_validator(mode="before")
    @classmethod
    def _no_scenario_keys(cls, data: Any) -> Any:
        for name in data if isinstance(data, Mapping) else ():
            if name in AgeStructuredStockSpec.model_fields and name not in cls.model_fields:
                raise InputError(f"'{name}' is a key of a scenario's stock, which a study cannot use. Remove it.")
        return data


PRICE = Column(optional=True, meaning="Money a tonne there, in place of the stock's `price`.")
_AGE = Column("whole", meaning="One of the stock's ages.")
_YEAR = Column("whole", meaning="Each year of the run needs a row.")


def _share(meaning: str) -> Column:
    return Column(high=1, optional=True, meaning=meaning)


_AREAS = {
    "area": AREA,
    "recruit_share": _share("Its share of the recruits, summing to 1. Default: by size x the first age's habitat."),
    "inflow_recruit_share": _share("The same for fish spawned in an inflow year. Default: as in other years."),
    "spawning_success": _share("How much its spawners count. Default: 1."),
    "inflow_spawning_success": _share("The same in an inflow year. Default: as in other years."),
    "price": PRICE,
}
_RECRUITS = {"year": _YEAR, "recruits": Column(meaning="Thousands at the first age.")}
_START = {
    "age": _AGE,
    "area": Column("text", optional=True, meaning="One of the stock's areas. Default: spread as recruits are."),
    "numbers": Column(meaning="Thousands."),
    "wild_share": _share("The share that is not from a hatchery. Default: 1."),
}
_SCHEDULE = {
    "year": _YEAR,
    "step": Column("whole", low=1, meaning="The step of the year."),
    "age": _AGE,
    "natural_mortality": Column(sparse=True, meaning="A rate a year."),
    "fishing_mortality": Column(sparse=True, meaning="A rate a year, in every area and beside the fleets' F."),
    "weight": Column(sparse=True, meaning="Kilograms."),
    "maturity": Column(high=1, sparse=True, meaning="The share that is mature."),
}


def _each_cell_once(table: pd.DataFrame) -> pd.DataFrame:
    keys = [name for name in ("age", "area") if name in table]
    if (repeated := table.duplicated(keys)).any():
        raise InputError(f"row {repeated.argmax() + 1}: an earlier row has the same {listing(keys)}. Keep one.")
    return table


class AgeStructuredStockSpec(LifeHistory, Priced):
    """Numbers by age and area. Give `steepness` with `unfished_recruits`, or `stock_recruit`, or `recruits`."""

    kind: Literal["age-structured"] = "age-structured"
    assessment: ClassVar[str | AssessmentSource]
    """A stock assessment, or its path, which gives each key that the stock leaves out."""
    catch_weight: RateAtAge | None = None
    """Kilograms in the catch. Landings, discards and quotas use it, and biomass does not. Default: as in the stock."""
    weight_growth: WeightGrowth | None = None
    """`weight` is then the first year's, and each year class grows from it. Lengths do not change."""
    catch_weight_growth: WeightGrowth | None = None
    """The same for `catch_weight`."""
    density_maturity: DensityMaturity | None = None
    """Replaces `maturity` at some ages."""
    eggs: list[NotNegative] | None = None
    """By age: the eggs of one fish, allowing for maturity and sex. The curve then reads thousands of eggs, which do not
    follow weight. Default: it reads tonnes."""
    origin: Origin | None = None
    """Makes hatchery fish poorer parents."""
    unfished_recruits: Positive | None = None
    """Thousands a year in the unfished stock, with no inflow, trend or larval dispersal."""
    recruits: Annotated[pd.DataFrame, table_of(_RECRUITS, ("year",))] | None = None
    """Given recruits. They need `initial_numbers`. Noise, trend and inflow still multiply them."""
    stock_recruit: StockRecruit | None = None
    """A curve by its parameters."""
    recruit_lag: Age | None = None
    """The years from spawning to recruitment. Default: `first_age`, and at least 1."""
    recruitment_trend: ByYear = 1.0
    """A factor on recruits."""
    recruitment_noise: RecruitmentNoise | None = None
    """In place of `recruitment_cv`: noise with a median of 1, which may be correlated."""
    recruitment_factors: FactorTable | None = None
    """In place of either: a factor on recruits, drawn each year from these rows."""
    inflow: Inflow | None = None
    """Years of outstanding spawning conditions."""
    recruit_season: Season | None = None
    """In place of `recruit_month`, weights: the recruits that arrive on each month's first day. Age then counts from
    birth, so check `t0`."""
    spawning_season: Season | None = None
    """Weights: each month's eggs. Spawners are then the mean over that season. Default: counted on 1 January."""
    areas: Annotated[pd.DataFrame, table_of(_AREAS, ("area",))] | None = None
    """Where the stock lives. Default: everywhere."""
    maturity_by_area: dict[str, ShareAtAge] = {}
    """By area: its own `maturity`."""
    migration: MigrationTable | None = None
    """Moves at the end of a month. The shares from one area, for one age and month, must sum to 1, those that stay
    included. Where there is no row, all stay."""
    diffusion: RateAtAge | None = None
    """In km² a year. In even habitat, variance grows by twice this a year along each axis."""
    habitat: HabitatTable | None = None
    """Diffusing fish settle in proportion to habitat x size. Default: even."""
    distribution: Distribution | None = None
    """Where the fish are, in place of how they move."""
    larval_dispersal_km: Positive | None = None
    """Recruits settle round their spawners, with this standard deviation along each axis, weighted by
    `recruit_share`."""
    f_method: Annotated[FMethod, one_of(FMethod)] = "survivors"
    """How the areas' F make the whole stock's: by the `survivors`, weighted by `mean-numbers`, or as the one F that
    gives the same `catch`."""
    mean_f_ages: AgeRange | None = None
    """The youngest and oldest age of the results `mean_f` and `mean_z`. Default: all ages."""
    initial_numbers: Annotated[pd.DataFrame, table_of(_START), AfterValidator(_each_cell_once)] | None = None
    """In place of `current_f`: the fish on the first 1 January. Those of the first age are that year's recruits."""
    schedule: Annotated[pd.DataFrame, table_of(_SCHEDULE, ("year", "step", "age"))] | None = None
    """Given rates, for every year of the run. Where it has no value, the life history's holds."""

    @property
    def lag(self) -> int:
        """The years from spawning to recruitment."""
        return max(self.first_age, 1) if self.recruit_lag is None else self.recruit_lag

    @property
    def moves(self) -> bool:
        """Whether fish ever leave the area where they recruit."""
        return self.migration is not None or self.diffusion is not None or self.distribution is not None

    @property
    def density_keys(self) -> list[str]:
        """The keys, if any, by which its life history answers to its biomass."""
        return [key for key in ("weight_growth", "catch_weight_growth", "density_maturity") if getattr(self, key)]

    @model_validator(mode="after")
    def _is_determined(self) -> Self:
        by_steepness = [self.steepness is not None, self.unfished_recruits is not None]
        ways = [any(by_steepness), self.stock_recruit is not None, self.recruits is not None]
        if sum(ways) != 1 or any(by_steepness) != all(by_steepness):
            raise InputError(
                "give either steepness and unfished_recruits, or stock_recruit, or a table of recruits by year."
            )
        if self.initial_numbers is not None and self.current_f is not None:
            raise InputError("current_f only sets the starting numbers, which initial_numbers gives. Remove one.")
        if self.initial_numbers is None and self.recruits is not None:
            raise InputError("with a table of recruits, give initial_numbers too.")
        if self.recruit_month is not None and self.recruit_season is not None:
            raise InputError("recruit_month and recruit_season both say when recruits arrive. Remove one.")
        return self

    @model_validator(mode="after")
    def _recruitment_agrees(self) -> Self:
        noises = ["recruitment_cv"] * bool(self.recruitment_cv)
        noises += [name for name in ("recruitment_noise", "recruitment_factors") if getattr(self, name) is not None]
        if len(noises) > 1:
            raise InputError(f"{noises[0]} and {noises[1]} are both noise on recruits. Remove one.")
        if self.recruit_lag is not None and self.recruits is not None and self.inflow is None:
            raise InputError("recruit_lag does nothing to a table of recruits. Remove one.")
        if self.dies_before_spawning and self.spawning_season:
            raise InputError(
                "spawning_season, and f_before_spawning with m_before_spawning, both say when fish spawn. Remove one."
            )
        if self.lag:
            return self
        if self.dies_before_spawning:
            raise InputError(
                "with a recruit_lag of 0, recruits come before the year's F is known. Raise it to 1, or remove "
                "f_before_spawning and m_before_spawning."
            )
        if self.spawning_season:
            raise InputError("with a recruit_lag of 0, spawners are counted on 1 January. Remove spawning_season.")
        curves = [self.maturity, self.eggs, *self.maturity_by_area.values()]
        youngest = [curve[0] for curve in curves if isinstance(curve, list)]
        if self.schedule is not None and "maturity" in self.schedule:
            youngest += self.schedule["maturity"][self.schedule["age"] == self.first_age].dropna().tolist()
        if any(youngest):
            raise InputError(
                "with a recruit_lag of 0, recruits would be their own parents. Give them no maturity or eggs."
            )
        return self

    @model_validator(mode="after")
    def _names_its_own_ages(self) -> Self:
        for name in ("initial_numbers", "schedule"):
            table = getattr(self, name)
            if table is not None and (outside := set(table["age"]) - set(self.ages)):
                raise InputError(f"{name}: age {min(outside)} lies outside first_age to last_age.")
        if (ends := self.mean_f_ages) and not self.first_age <= ends[0] <= ends[1] <= self.last_age:
            raise InputError(
                f"mean_f_ages is {ends}. Give the youngest age and then the oldest, from {self.first_age} to "
                f"{self.last_age}."
            )
        return self

    @model_validator(mode="after")
    def _spawning_grounds_agree(self) -> Self:
        areas = pd.DataFrame() if self.areas is None else self.areas
        for name in ("recruit_share", "inflow_recruit_share"):
            if name in areas and abs((total := areas[name].sum()) - 1) > SUM_TOLERANCE:
                raise InputError(f"areas: {name} sums to {total:.7g}. Make it sum to 1.")
        for name in ("inflow_recruit_share", "inflow_spawning_success"):
            if name in areas and self.inflow is None:
                raise InputError(f"areas: {name} applies in inflow years, and there are none. Add inflow.")
        if "inflow_spawning_success" in areas and "spawning_success" not in areas:
            raise InputError("areas: inflow_spawning_success needs spawning_success, for the other years. Add it.")
        for area, maturity in self.maturity_by_area.items():
            self.check_at_age(f"maturity_by_area.{area}", maturity)
        if self.maturity_by_area and self.schedule is not None and "maturity" in self.schedule:
            raise InputError("maturity_by_area and the schedule both replace maturity. Remove one.")
        return self

    @model_validator(mode="after")
    def _movement_is_whole(self) -> Self:
        if self.migration is not None:
            check_migration(self.migration, self.ages)
        self.check_at_age("diffusion", self.diffusion)
        if self.habitat is not None:
            if self.diffusion is None:
                raise InputError("habitat steers diffusion, and there is none. Add diffusion, in km² a year.")
            check_habitat(self.habitat, self.ages)
        if self.larval_dispersal_km is not None and self.recruits is not None:
            raise InputError("larval_dispersal_km needs a stock-recruit curve, not a table of recruits. Remove one.")
        return self

    @model_validator(mode="after")
    def _distribution_stands_alone(self) -> Self:
        if (distribution := self.distribution) is None:
            return self
        for name, table in distribution.tables.items():
            check_shares(f"distribution.{name}", table, self.ages)
        columns = [] if self.areas is None else list(self.areas)
        rivals = [key for key in ("migration", "diffusion", "larval_dispersal_km") if getattr(self, key) is not None]
        if rivals := rivals + [name for name in columns if name.endswith("recruit_share")]:
            raise InputError(
                f"distribution puts every fish in its place each step, which undoes {rivals[0]}. Remove one."
            )
        if distribution.low_shares is not None:
            if self.maturity_by_area:
                raise InputError("with maturity_by_area, low_shares would change the ssb that picks them. Remove one.")
            if "spawning_success" in columns and self.initial_numbers is None:
                raise InputError(
                    "an equilibrium cannot allow for low_shares with spawning_success. Give initial_numbers."
                )
        return self

    @model_validator(mode="after")
    def _eggs_are_counted(self) -> Self:
        self.check_at_age("eggs", self.eggs)
        if self.eggs is not None and self.recruits is not None:
            raise InputError("eggs need a stock-recruit curve, not a table of recruits. Remove one.")
        for key in ("density_maturity", "maturity_by_area") if self.eggs else ():
            if getattr(self, key):
                raise InputError(f"eggs by age include maturity, so {key} would not change the recruits. Remove one.")
        origin = self.origin or Origin()
        if self.eggs is None and min(origin.hatchery_pairs, origin.mixed_pairs, origin.wild_pairs) < 1:
            raise InputError("origin: the success of pairs acts on their eggs. Add eggs, a list by age.")
        return self

    @model_validator(mode="after")
    def _density_has_its_way(self) -> Self:
        self.check_at_age("catch_weight", self.catch_weight)
        if not (keys := self.density_keys):
            return self
        if self.initial_numbers is None or self.steepness is not None:
            raise InputError(
                f"neither an equilibrium start nor steepness allows for {keys[0]}. Give initial_numbers, and "
                "stock_recruit or recruits."
            )
        for name in ("weight", "catch_weight"):
            if f"{name}_growth" in keys and getattr(self, name) is None:
                raise InputError(f"{name}_growth starts from the first year's {name}. Add {name}, in kilograms.")
        for key, column in (("weight_growth", "weight"), ("density_maturity", "maturity")):
            if key in keys and self.schedule is not None and column in self.schedule:
                raise InputError(f"{key} and the schedule both replace {column}. Remove one.")
        if curve := self.density_maturity:
            if self.maturity_by_area:
                raise InputError("density_maturity and maturity_by_area both replace maturity. Remove one.")
            # The year's maturity is set before its recruits are known.
            ages = (curve.first_age, curve.first_age + len(curve.intercepts) - 1, curve.biomass_first_age)
            if not all(age in self.ages[1:] for age in ages):
                raise InputError(
                    f"density_maturity: its intercepts and biomass_first_age must be for ages {self.first_age + 1} to "
                    f"{self.last_age}. Check them and its first_age."
                )
        return self
