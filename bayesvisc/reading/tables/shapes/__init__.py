"""Lines in some other shape are rewritten as a plain table, before anything else is read of them.

In: lines. Out: lines. Each file has one such function, which leaves a plain table as it is.
"""
