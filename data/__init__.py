"""All that touches a file or a URL."""
