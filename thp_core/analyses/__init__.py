"""What is asked of data or of a network. `declared.py` lists every analysis."""
