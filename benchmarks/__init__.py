"""Scripts that measure speed and memory. Run each as `python -m benchmarks.NAME`."""
