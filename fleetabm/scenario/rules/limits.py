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
    """A quota or a limit on days keeps its given amount until its `procedure`, if it has one, has data."""

    # For each key that only some procedures use, those that do.
    KEYS: ClassVar[dict[str, tuple[str, ...]]]
    procedure: str | OwnProcedure | None = None
    target_f: NotNegative | None = None
    """The mean F that `constant-f` and `cod-plan` aim for."""
    yearly_cut: Share | None = None
    """The share by which `cod-plan` and `stepwise` cut in a year. Default: 0.1."""
    advice_share: Share | None = None
    """The share of an F's catch that goes to this rule's fleets and areas. Default: their share of the reported
    landings before the first advice."""
    implementation_cv: NotNegative = 0.0
    """Lognormal noise between the limit that is set and the one that is really kept."""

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
    """The tonnes of a stock that these fleets may take in a year."""

    KEYS = {
        "target_f": ("constant-f", "cod-plan"),
        "yearly_cut": ("cod-plan",),
        "advice_share": (*HARVEST_RULES, "cod-plan"),
        **dict.fromkeys(("max_cut", "max_rise"), (*_QUOTA_PROCEDURES, OWN)),
        "max_cut_lifted_above_f": (*HARVEST_RULES, "cod-plan"),
    }
    kind: Literal["quota"]
    stock: str
    """The stock."""
    tonnes: ByYear
    """The TAC, from which any procedure starts."""
    areas: Names | None = None
    """Only trips there count, and only those areas close. Default: all."""
    counts: Literal["landings", "catch"] = "landings"
    """`catch` counts discards too."""
    when_used_up: Literal["stop", "fish-on"] = "stop"
    """Fleets `stop`, or `fish-on` and discard the excess."""
    procedure: Annotated[str | OwnProcedure, procedure_of(_QUOTA_PROCEDURES)] | None = None
    """What sets the TAC each year."""
    max_cut: Share | None = None
    """The largest share by which a procedure may cut the TAC. Default: 0.15 in `cod-plan`, and else no limit."""
    max_rise: NotNegative | None = None
    """The largest share by which it may raise it. From 0 it may rise freely. Default: 0.15 in `cod-plan`, and else no
    limit."""
    max_cut_lifted_above_f: Positive | None = None
    """That floor gives way where it would mean a higher F than this. Default: never."""
    shared_by: Literal["all", "country", "fleet", "vessel"] = "all"
    """`all` fleets draw on one pool, or each `country`, `fleet` or `vessel` has its own."""
    shares: dict[str, Share] | None = None
    """A fixed key for countries or fleets, which sums to 1. Default: by history, with one pool in the first year."""
    history_years: Annotated[int, Field(ge=1)] | None = None
    """Shares by history go by so many years. Default: 3."""
    history_weight: Annotated[float, Field(gt=0, le=1)] | None = None
    """Each of those years weighs this much of the next. Default: 1."""
    history_of: Literal["landings", "value", "days"] | None = None
    """The reported figure that they go by. Default: `landings`."""
    carry_over: Share = 0.0
    """The share of a holder's quota that, if unused, is added to its next."""
    leasing: bool = False
    """Vessels lease freely among themselves. It needs `shared_by = "vessel"`."""

    @property
    def advised_stocks(self) -> list[str]:
        return [self.stock]

    def draws(self, name: str, fleet: FleetSpec) -> bool:
        """Whether a fleet is bound by it, and catches its stock."""
        return self.binds(name, fleet) and self.stock in fleet.stocks_caught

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
    """The most days that a vessel may spend at sea with these riggings together."""

    KEYS = {
        "target_f": ("constant-f", "cod-plan"),
        "yearly_cut": ("cod-plan", "stepwise"),
        **dict.fromkeys(("advice_share", "combine", "rigging_weights"), tuple(HARVEST_RULES)),
        "importance": (*HARVEST_RULES, "stepwise"),
        "stocks": (*HARVEST_RULES, "cod-plan", "stepwise", OWN),
    }
    kind: Literal["sea-days"]
    days: ByYear
    """For each vessel. Any procedure starts from it."""
    per: Step = "year"
    """The days start afresh so often, and those that are not used lapse."""
    procedure: Annotated[str | OwnProcedure, procedure_of((*HARVEST_RULES, "cod-plan", "stepwise"))] | None = None
    """What sets a year's days."""
    stocks: Names | None = None
    """Those that the procedure follows."""
    combine: Literal["landings", "value", "importance", "least", "most", "common", "by-fleet"] | None = None
    """How the days that each stock allows make one limit. Default: `landings`."""
    importance: dict[str, Share] | None = None
    """By stock: its weight with `combine = "importance"`, or the share of Bpa that `stepwise` aims for. Default: 1 in
    `stepwise`."""
    rigging_weights: Literal["days", "landings", "value"] | None = None
    """A fleet's catchability is a mean over its riggings, weighted by this. Default: `days`."""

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
