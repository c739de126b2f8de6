"""New samples, censored as the test censored its own."""
