"""The network's shape, which training and export share."""

SIDE = 16  # Of the input planes, which have 16 channels.
LAYERS = ((64, 2), (80, 1), (128, 2), (128, 1))  # Output channels and stride of each 3x3 convolution.
EMBEDDING = 192
