"""Testing machines' records."""
