"""Which years are inflow years (TEMAS BIO-17)."""

from fleetabm.randomness import Streams, uniform
from fleetabm.scenario.stocks.recruitment import Inflow


def long_run_frequency(inflow: Inflow | None) -> float:
    """The share of all years that are inflow years. Given years are events in a run, and count for nothing here."""
    return 0.0 if inflow is None or inflow.every is None else 1 / (inflow.every - inflow.autocorrelation)


class InflowYears:
    """`year in inflow_years`, for any year, before the run too."""

    def __init__(self, name: str, inflow: Inflow | None, streams: Streams) -> None:
        self._inflow = inflow
        self._stream = streams("inflow") if inflow is None or inflow.shared else streams("inflow", name)

    def __contains__(self, year: int) -> bool:
        """A year has an inflow if its uniform draw is at most (1 + autocorrelation x last year's inflow) / every.

        Most draws settle that whatever last year was, and the rest repeat last year. So going back to the first such
        draw gives the chain with no starting state, and stocks agree on it wherever their own histories begin.
        """
        inflow = self._inflow
        if inflow is None:
            return False
        if inflow.every is None:
            return year in (inflow.years or ())
        if inflow.regular:
            return year % (inflow.every - inflow.autocorrelation) < 1
        while 1.0 < (draw := uniform(self._stream, 0, year, 0) * inflow.every) <= 1.0 + inflow.autocorrelation:
            year -= 1
        return draw <= 1.0
