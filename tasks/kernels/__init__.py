"""The signal path from telemetry rows to model inputs, in numpy alone.

`packtherm export` copies this folder as it is, so that a device computes what the pipeline
computes. Its modules may import numpy, the standard library and each other, nothing else.
"""
