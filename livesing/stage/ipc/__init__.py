"""The show's child processes, and the pipes to them."""
