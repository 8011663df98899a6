"""Champions as ONNX, for devices with only numpy and onnxruntime."""
