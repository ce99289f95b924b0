"""The deterministic pricers for two assets: sums of steps are products of Fourier transforms."""
