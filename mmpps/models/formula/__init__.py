"""The formula language: parsing, exact derivatives and typesetting."""
