"""The public classes and functions.

Each checks its arguments, calls one function below, and remembers.
"""
