"""What the lines and rows of a file mean as graphs, in each format."""
