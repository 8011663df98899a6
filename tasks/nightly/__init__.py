"""The parts of the nightly job. `flows.nightly` puts them in order."""
