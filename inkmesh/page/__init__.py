"""The page stage: it tells writing from marks and drawings, and finds the rows, before any character is read."""
