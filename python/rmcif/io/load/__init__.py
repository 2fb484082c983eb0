"""From a job and its tables to a model. Nothing here guesses, and so nothing here may import `guess`.

tables  →  rows, columns  →  entries  →  arcs, vertices  →  merge, matching  →  network
"""
