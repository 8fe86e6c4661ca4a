"""The dashboard's tabs and sidebar."""
