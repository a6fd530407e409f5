"""The notch, the path and the extension, frame by frame."""
