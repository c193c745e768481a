"""Life history, perturbation and transients: small functions that take a model."""
