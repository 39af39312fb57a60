"""The season's outlook from its first counts, and from what earlier seasons did."""
