"""Processes and sockets: a supervisor, its forked workers, and their connections."""
