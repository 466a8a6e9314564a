"""Co-expression: do two genes rise and fall together within the groups?

It asks less than a direct link does, and so needs far fewer samples.
"""
