"""Data quality: what is set aside, and which probes cannot be trusted."""
