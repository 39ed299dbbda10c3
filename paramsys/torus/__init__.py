"""The Jacobian of a metric graph, and its potential theory. See "The Jacobian" in docs/mathematics.md."""
