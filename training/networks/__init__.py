"""What all the networks that are trained with torch share: one optimiser and one loop."""
