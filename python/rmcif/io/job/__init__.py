"""The job: which tables to read and what their columns mean, as typed and frozen data. TOML goes in and out."""
