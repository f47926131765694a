"""How a key and a table are declared, and the kinds of key that read their own values."""
