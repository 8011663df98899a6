"""Workspaces on public data. Each adds one stage, `tables`, to the product's pipeline."""
