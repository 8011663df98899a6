"""From users' files to the telemetry table. `reader.read_blocks` is the way in."""
