"""The schema of stocks, and of all that eats them."""
