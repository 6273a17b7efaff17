"""The parameter table, the presets, Parameters, and the coefficients derived from them."""
