"""What a regime's rules allow."""
