"""Values and the rules about them, with no database."""
