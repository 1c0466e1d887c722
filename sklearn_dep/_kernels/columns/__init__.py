"""Work on single columns: ranks, levels, gaps and scales."""
