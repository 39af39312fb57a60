"""The version of MMPPS, apart from the package, which imports the API."""

__version__ = "1.0.0"
