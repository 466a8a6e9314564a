"""What is known about genes, from tables that ship with the product.

It depends on nothing else here.
"""
