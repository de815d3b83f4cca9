"""What is written down as the model runs."""
