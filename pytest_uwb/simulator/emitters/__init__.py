"""What a virtual device radiates, and how each signal comes out of a Gaussian filter."""
