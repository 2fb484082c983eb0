"""What a column of a table of arcs is, by the words in its header and by its values."""
