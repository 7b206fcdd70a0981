"""The songs of a running show, and the engine's copy of them."""
