"""The Jacobian of a metric graph, and that of a finite one. See "The Jacobian" in docs/mathematics.md."""
