"""The workloads of `benchmark_shortcuts.py`. Each is a function whose docstring says what it times."""
