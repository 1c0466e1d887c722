"""Distance correlation, Kendall's tau, Chatterjee's xi and Schweizer and Wolff's measures."""
