"""The season's outlook from its first counts, and from what earlier seasons did.

This is not named `forecast`, because importing it would replace the function `mmpps.forecast`.
"""
