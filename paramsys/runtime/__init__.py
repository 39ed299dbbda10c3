"""How work is run: as Python or compiled, under a limit, and on threads, processes or a cluster."""
