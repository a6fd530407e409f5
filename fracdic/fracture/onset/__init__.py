"""The detectors of the onset, and the verdict from them."""
