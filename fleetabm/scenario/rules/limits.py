"""The schema of limits on catch and on effort, each fixed or set every year by a procedure."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fleetabm.clock import Step
from fleetabm.errors import InputError, listing
from fleetabm.scenario.fleets.fleet import FleetSpec
from fleetabm.scenario.procedures import OwnProcedure, procedure_of
from fleetabm.scenario.rules.rule import GearRule, Rule, VesselRule
from fleetabm.scenario.section import ByYear, Names, NotNegative, Positive, Share

# The procedures that give a fishing mortality, and the reference points that each needs.
HARVEST_RULES = {"ices-pa": ("fpa", "blim", "bpa"), "ices-msy": ("fmsy", "btrigger", "blim"), "constant-f": ()}
OWN = "your own procedure"


class Limit(Rule):
    """`KEYS` gives, for each key that only some procedures use, those that do."""

    KEYS: ClassVar[dict[str, tuple[str, ...]]]
    procedure: str | OwnProcedure | None = None
    target_f: NotNegative | None = None
    yearly_cut: Share | None = None
    advice_share: Share | None = None
    implementation_cv: NotNegative = 0.0

    @property
    def method(self) -> str | None:
        return OWN if isinstance(self.procedure, OwnProcedure) else self.procedure

    @model_validator(mode="after")
    def _keys_suit_the_procedure(self) -> Self:
        for name, users in self.KEYS.items():
            if getattr(self, name) is not None and self.method not in users:
                raise InputError(f"{name} does nothing here. Remove it, or set procedure to {listing(users)}.")
        if self.method in self.KEYS["target_f"] and self.target_f is None:
            raise InputError(f"the procedure '{self.method}' needs target_f.")
        return self


_QUOTA_PROCEDURES = (*HARVEST_RULES, "cod-plan", "catch-trend")


class Quota(Limit):
    """The tonnes of a stock that these fleets may take in a year. A procedure starts from `tonnes`."""

    KEYS = {
        "target_f": ("constant-f", "cod-plan"),
        "yearly_cut": ("cod-plan",),
        "advice_share": (*HARVEST_RULES, "cod-plan"),
        **dict.fromkeys(("max_cut", "max_rise"), (*_QUOTA_PROCEDURES, OWN)),
        "max_cut_lifted_above_f": (*HARVEST_RULES, "cod-plan"),
    }
    kind: Literal["quota"]
    stock: str
    tonnes: ByYear
    areas: Names | None = None
    counts: Literal["landings", "catch"] = "landings"
    when_used_up: Literal["stop", "fish-on"] = "stop"
    procedure: Annotated[str | OwnProcedure, procedure_of(_QUOTA_PROCEDURES)] | None = None
    max_cut: Share | None = None
    max_rise: NotNegative | None = None
    max_cut_lifted_above_f: Positive | None = None
    shared_by: Literal["all", "country", "fleet", "vessel"] = "all"
    shares: dict[str, Share] | None = None
    history_years: Annotated[int, Field(ge=1)] | None = None
    history_weight: Annotated[float, Field(gt=0, le=1)] | None = None
    history_of: Literal["landings", "value", "days"] | None = None
    carry_over: Share = 0.0
    leasing: bool = False

    @property
    def advised_stocks(self) -> list[str]:
        return [self.stock]

    def draws(self, name: str, fleet: FleetSpec) -> bool:
        """Whether a fleet is bound by it, and catches its stock."""
        return self.binds(name, fleet) and any(self.stock in gear.catchability for gear in fleet.gears.values())

    @model_validator(mode="after")
    def _can_be_shared_and_kept(self) -> Self:
        history = [name for name in ("history_years", "history_weight", "history_of") if getattr(self, name)]
        if (keys := history + ["shares"] * (self.shares is not None)) and self.shared_by not in ("country", "fleet"):
            raise InputError(f"{keys[0]} does nothing unless shared_by is 'country' or 'fleet'.")
        if history and self.shares is not None:
            raise InputError(f"give either fixed shares or {history[0]}, and not both.")
        if self.shares is not None and abs((total := sum(self.shares.values())) - 1) > 1e-6:
            raise InputError(f"shares sum to {total:.7g}. Make them sum to 1.")
        if self.leasing and self.shared_by != "vessel":
            raise InputError("leasing needs shared_by = 'vessel'.")
        if self.counts == "catch" and self.when_used_up != "stop":
            raise InputError("a quota that counts discards too cannot be kept by discarding. Let the fleets stop.")
        return self


class SeaDays(Limit, GearRule, VesselRule):
    """The most days that a vessel may spend at sea with these riggings together. A procedure starts from `days`."""

    KEYS = {
        "target_f": ("constant-f", "cod-plan"),
        "yearly_cut": ("cod-plan", "stepwise"),
        **dict.fromkeys(("advice_share", "combine", "rigging_weights"), tuple(HARVEST_RULES)),
        "importance": (*HARVEST_RULES, "stepwise"),
        "stocks": (*HARVEST_RULES, "cod-plan", "stepwise", OWN),
    }
    kind: Literal["sea-days"]
    days: ByYear
    per: Step = "year"
    procedure: Annotated[str | OwnProcedure, procedure_of((*HARVEST_RULES, "cod-plan", "stepwise"))] | None = None
    stocks: Names | None = None
    combine: Literal["landings", "value", "importance", "least", "most", "common", "by-fleet"] | None = None
    importance: dict[str, Share] | None = None
    rigging_weights: Literal["days", "landings", "value"] | None = None

    @property
    def advised_stocks(self) -> list[str]:
        return self.stocks or []

    @model_validator(mode="after")
    def _can_be_advised(self) -> Self:
        if self.procedure and self.per != "year":
            raise InputError("a procedure sets the days of a whole year. Remove per.")
        if self.method not in (None, OWN) and not self.stocks:
            raise InputError(f"the procedure '{self.method}' needs stocks: those that it follows.")
        if self.method == "cod-plan" and len(self.advised_stocks) > 1:
            raise InputError("the cod plan follows one stock. Give each stock a rule of its own.")
        if self.method in HARVEST_RULES and (self.combine == "importance") != (self.importance is not None):
            raise InputError("give both combine = 'importance' and importance, or neither.")
        if self.importance is not None and self.importance.keys() != set(self.advised_stocks):
            raise InputError(f"importance must name each of the rule's stocks, {listing(self.advised_stocks)}.")
        return self
