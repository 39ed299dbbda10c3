"""Slope tuples: patterns, pouring, dimension, extremality and cones.

Half-edge 2e is the tail of edge e, and 2e + 1 its head. `ends[h]` is the vertex of half-edge h, and a
row of `slopes` holds the outgoing slope along each half-edge. The arguments are in docs/mathematics.md, under
"Building a catalog" and "What belongs to a row".
"""
