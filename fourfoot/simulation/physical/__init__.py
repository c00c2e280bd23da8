"""A simulation with real trains. Only `shift` knows the product, and only as its users do."""
