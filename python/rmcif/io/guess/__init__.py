"""From files and the caller's options to a job and a list of doubts. It builds no model: the loader does that."""
