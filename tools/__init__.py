"""Scripts that make the files which livesing ships. Run each as `python -m tools.NAME`."""
