"""The Ink type, its cleaning, and the readers of ink formats."""
