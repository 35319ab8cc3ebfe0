"""From a domain to simplices. The only place that knows triangle and tetgen.

This file imports nothing, because a mesh brings numba with it, which neither a starting window nor
the mesher's own process needs.
"""
