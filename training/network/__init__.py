"""The convolutional network. Only this package needs torch."""
