"""What sets a real test apart from an ideal one. Each effect has a file, and is freed on evidence."""
