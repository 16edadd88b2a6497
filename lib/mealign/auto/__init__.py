"""The model `auto`: the evidence by which sequences choose their rates, and gaps their places."""
