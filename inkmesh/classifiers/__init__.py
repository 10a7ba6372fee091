"""Character and word scorers on ONNX Runtime."""
