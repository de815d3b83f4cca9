"""A scenario at many values of its keys: grids, and Morris or Sobol sensitivity."""
