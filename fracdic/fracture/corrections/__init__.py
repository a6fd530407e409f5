"""What sets a real test apart from an ideal one: found, sized, and taken out of its fields."""
