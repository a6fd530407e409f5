"""The two models of a field: the Williams series about the tip, and the finite-element body."""
