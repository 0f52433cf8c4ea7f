"""Lines in some other shape are rewritten as a plain table, before anything else is read of them.

Each file has one function from lines to lines, which leaves a plain table as it is.
"""
