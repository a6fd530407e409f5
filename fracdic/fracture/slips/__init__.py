"""Mistakes in what is stated of a test: which of them would explain what the images and the load show."""
