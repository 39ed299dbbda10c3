"""Convex cones by their rays: cutting them by walls, and their exact volumes. It knows no graph and no catalog."""
