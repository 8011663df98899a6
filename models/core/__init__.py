"""Core-temperature estimators."""
