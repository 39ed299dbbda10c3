"""One concrete linear system: its cells, faces, generators and rank, and the fixed-metric algorithms."""
