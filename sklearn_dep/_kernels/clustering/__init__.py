"""k-means on points, and mixtures of two Gaussians."""
