"""The quality at which dry patches first appear. No model is bounded to 0..1."""
