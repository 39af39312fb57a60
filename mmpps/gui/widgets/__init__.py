"""The small parts that every panel uses, and their look. All of them show text as text."""
