"""What tables of bins, and straight lines, explain of a residual."""
