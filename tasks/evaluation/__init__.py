"""Errors, blends, intervals and the choice of champions, all from out-of-fold forecasts."""
