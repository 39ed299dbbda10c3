"""Skeletons, exact lengths, points, divisors, rational functions and symmetries."""
