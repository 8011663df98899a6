"""Models behind one small protocol: arrays in, arrays out."""
