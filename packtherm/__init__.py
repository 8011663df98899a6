"""Forecasts for battery fleets."""
