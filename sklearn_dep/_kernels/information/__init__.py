"""Mutual information: from counts, from a smoothed density, and from neighbours."""
