"""The boundary with Python."""
