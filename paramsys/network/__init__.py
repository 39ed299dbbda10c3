"""The graph as an electrical network: its cycles, resistances, canonical measure and tau."""
