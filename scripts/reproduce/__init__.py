"""The published tables of the US cities study, beside the papers' tree and the optimum."""
