"""Songs to sound files, faster than real time."""
