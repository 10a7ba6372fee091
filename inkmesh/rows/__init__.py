"""The row network, which reads a whole row of ink at once."""
