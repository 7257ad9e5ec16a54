"""From a budget to what is reported: the CMC, rounding and conformity."""
