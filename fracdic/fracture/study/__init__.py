"""A model fitted to a test: which effects it needs, its values in every frame, and what the load adds."""
