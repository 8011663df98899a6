"""Seeded, physical simulators behind the built-in example."""
