"""Whole programs as users write them. `test_releases.py` runs each as a script."""

collect_ignore_glob = ["*.py"]
