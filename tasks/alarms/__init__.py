"""Alarm episodes from measured readings, forecasts and estimated cores."""
