"""Each decision's cases: who chose what, and the covariates that they faced."""
