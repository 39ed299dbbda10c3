"""Gonality and the loci W^r_d: for one metric, and for all metrics in a catalog."""
