"""Measures MMPPS's speed beside other programs', in one run. See docs/performance.md."""
