"""Forecasting models, one to a file. `models.catalogue` names them."""
