"""Speed beside the peers, and validation on real and simulated data. See docs/benchmarks.md."""
