"""Text, JSON, HTML and plots. They draw results and compute none."""
