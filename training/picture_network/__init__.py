"""The network that reads the characters of pictures."""
