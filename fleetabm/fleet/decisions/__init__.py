"""What vessels decide. Each decision gives probabilities, which agents draw from and shares follow."""
