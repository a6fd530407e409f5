"""The Williams series, fitted in a ring about the tip."""
