"""The alphabet, and the LDA and MQDF scorers of characters."""
