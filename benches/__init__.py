"""rmcif beside its peers. Run `python -m benches --help` from the repository's root."""
