"""Lines of a script. Users' names are written with `repr`, so that none can become code."""

ONE_LINE = 70  # characters of arguments, which leaves room for what stands before them


def call(function: str, /, *values: object, **keywords: object) -> str:
    """
    >>> call("fit.test", "chi", alpha=0.05)
    "fit.test('chi', alpha=0.05)"
    """
    arguments = [*map(repr, values), *(f"{name}={value!r}" for name, value in keywords.items())]
    if sum(map(len, arguments)) < ONE_LINE:
        return f"{function}({', '.join(arguments)})"
    return f"{function}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
