"""Standard specimens. Each kind has a file: its formula for K, where that holds, and its outline with its loads."""
