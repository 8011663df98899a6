"""Core temperature in the pipeline."""
