"""Tables of vertices: what each has, needs, can handle and charges, and where it lies."""
